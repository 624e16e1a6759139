/*---------------------------------------------------------------------------*\
Description
    A state that a material keeps in each cell, and what it changes, selected at
    run time. It gives values only; the derivatives follow from the dual numbers.
\*---------------------------------------------------------------------------*/

#ifndef richards_materialMemory_H
#define richards_materialMemory_H

#include "dual.H"
#include "selection.H"
#include "typeInfo.H"

namespace Foam
{
namespace richards
{

class material;

//- The most memories that one material may have
constexpr label mostMemories = 2;

//- With its derivatives by the head, and by each memory's state before the step
typedef dual<1 + mostMemories> traced;

//- What a material does in a cell at the end of a step
struct materialResponse
{
    traced head;        // [m]
    traced saturation;

    //- Liquid outside the pores, for each volume of the material
    traced bound;

    //- The weights of its wetting and its drying curve in the conductivity
    traced wetting;
    traced drying;

    traced states[mostMemories];
};

class materialMemory
{
public:

    TypeName("materialMemory");

    declareRunTimeSelectionTable
    (
        autoPtr,
        materialMemory,
        dictionary,
        (const dictionary& dict),
        (dict)
    );

    static autoPtr<materialMemory> New(const dictionary& dict);

    virtual ~materialMemory() = default;

    //- The state at t = 0, on the main drying curve or the wetting one
    virtual traced start(const traced& head, const bool drying) const = 0;

    //- Whether the state is an integral over time, and so has a step's carry
    virtual bool accumulates() const = 0;

    //- Change the response, and return the state after a step's implicit time
    virtual traced act
    (
        const material& one,
        const traced& before,
        const scalar time,
        materialResponse& response
    ) const = 0;

    //- The most bound liquid
    virtual scalar capacity() const { return 0; }

    //- The suction of the main drying curve over that of the wetting one
    virtual scalar dryingRatio() const { return 1; }
};

} // End namespace richards
} // End namespace Foam

#endif
