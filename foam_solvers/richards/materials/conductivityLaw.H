/*---------------------------------------------------------------------------*\
Description
    Relative conductivity as a function of the head, selected at run time.
    Like a retention law, it gives values only.
\*---------------------------------------------------------------------------*/

#ifndef richards_conductivityLaw_H
#define richards_conductivityLaw_H

#include "retentionLaw.H"

namespace Foam
{
namespace richards
{

class conductivityLaw
{
public:

    //- What a law may depend on
    struct state
    {
        scalar h;                       // [m], below zero
        scalar effectiveSaturation;
        scalar saturation;              // residual liquid included
        const retentionLaw& retention;
    };

    TypeName("conductivityLaw");

    declareRunTimeSelectionTable
    (
        autoPtr,
        conductivityLaw,
        dictionary,
        (const dictionary& dict),
        (dict)
    );

    static autoPtr<conductivityLaw> New(const dictionary& dict);

    virtual ~conductivityLaw() = default;

    //- K/K0, from 0 to 1
    virtual scalar relative(const state& at) const = 0;
};

} // End namespace richards
} // End namespace Foam

#endif
