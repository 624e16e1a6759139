/*---------------------------------------------------------------------------*\
Description
    A figure of the flow up to the end of a phase, selected at run time.

    Most are a weighted sum of the liquid in the cells and of the accounts. Their
    type only sets the weights; the value and the adjoint follow from them. In a
    steady phase, what passes counts by its rate.
\*---------------------------------------------------------------------------*/

#ifndef richards_flowFunction_H
#define richards_flowFunction_H

#include "accountList.H"
#include "acquisitionClock.H"
#include "cellGraph.H"
#include "selection.H"
#include "typeInfo.H"

namespace Foam
{
namespace richards
{

class flowFunction
{
public:

    struct context
    {
        const cellGraph& graph;
        const accountList& accounts;
        const wordList& phaseNames;
    };

    word name;
    label phase;
    scalarList cellWeights;
    scalarList accountWeights;

    //- Whether the cells count with the liquid in their gel
    bool withGel;

    TypeName("flowFunction");

    declareRunTimeSelectionTable
    (
        autoPtr,
        flowFunction,
        dictionary,
        (const dictionary& dict, const context& given),
        (dict, given)
    );

    //- Construct with all weights zero
    explicit flowFunction(const context& given);

    static autoPtr<flowFunction> New(const dictionary& dict, const context&);

    virtual ~flowFunction() = default;

    //- The part that is no such sum
    virtual timedValue timed(const UList<acquisitionClock>&) const
    {
        return timedValue();
    }
};

} // End namespace richards
} // End namespace Foam

#endif
