/*---------------------------------------------------------------------------*\
Description
    A volume of liquid [m3] at the end of a phase, selected at run time.

    Every function is a weighted sum of the liquid in the cells and of what has
    come in through the patches. A type only sets the weights; the value and
    the adjoint follow from them.
\*---------------------------------------------------------------------------*/

#ifndef richards_flowFunction_H
#define richards_flowFunction_H

#include "cellGraph.H"
#include "selection.H"
#include "typeInfo.H"

namespace Foam
{

class polyMesh;

namespace richards
{

class flowFunction
{
public:

    word name;
    label phase;
    scalarList cellWeights;
    scalarList patchWeights;

    TypeName("flowFunction");

    declareRunTimeSelectionTable
    (
        autoPtr,
        flowFunction,
        dictionary,
        (const dictionary& dict, const polyMesh& mesh, const cellGraph& graph),
        (dict, mesh, graph)
    );

    //- Construct with all weights zero
    explicit flowFunction(const cellGraph& graph);

    static autoPtr<flowFunction> New
    (
        const dictionary& dict,
        const polyMesh& mesh,
        const cellGraph& graph,
        const wordList& phaseNames
    );

    virtual ~flowFunction() = default;
};

} // End namespace richards
} // End namespace Foam

#endif
