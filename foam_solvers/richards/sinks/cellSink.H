/*---------------------------------------------------------------------------*\
Description
    What takes liquid out of cells during one phase, selected at run time.
\*---------------------------------------------------------------------------*/

#ifndef richards_cellSink_H
#define richards_cellSink_H

#include "cellGraph.H"
#include "mixture.H"
#include "selection.H"
#include "timeSeries.H"
#include "typeInfo.H"

namespace Foam
{
namespace richards
{

class cellSink
{
public:

    //- Those on this rank that it may draw on
    labelList cells;

    label account = -1;

    TypeName("cellSink");

    declareRunTimeSelectionTable
    (
        autoPtr,
        cellSink,
        dictionary,
        (
            const dictionary& dict,
            const cellGraph& graph,
            const porousMedium& medium
        ),
        (dict, graph, medium)
    );

    //- Collective
    static autoPtr<cellSink> New
    (
        const dictionary& dict,
        const cellGraph& graph,
        const porousMedium& medium
    );

    virtual ~cellSink() = default;

    virtual List<breakpoint> breakpoints() const { return List<breakpoint>(); }

    //- The value in force during a step, the same for every cell
    virtual scalar setting(const timeStep&) const { return 0; }

    //- Out of cells[i] [m3/s]
    virtual sloped outflow(label i, scalar h, scalar setting, const mixture&)
        const = 0;

    //- Add worth times the outflow's derivative by each weight of the mixture
    virtual void addByWeight
    (
        const label i,
        const scalar h,
        const mixture&,
        const scalar worth,
        scalar* byWeight
    ) const
    {}
};

} // End namespace richards
} // End namespace Foam

#endif
