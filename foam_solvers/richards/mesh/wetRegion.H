/*---------------------------------------------------------------------------*\
Description
    The cells that are solved for. The others are dormant: they keep their
    initial head, and what flows into them is booked until it is enough to wake
    them (see nonlinearSolver.H), so no liquid is lost.

    Cells wake in numbered waves and never sleep again. One number for each
    cell therefore gives the adjoint the region at any earlier step.
\*---------------------------------------------------------------------------*/

#ifndef richards_wetRegion_H
#define richards_wetRegion_H

#include "DynamicList.H"
#include "cellGraph.H"

namespace Foam
{
namespace richards
{

class wetRegion
{
    const cellGraph& graph_;

    //- The wave in which each cell and ghost woke, or labelMax
    labelList wokenIn_;

    label wave_;

    DynamicList<label> cells_;
    DynamicList<label> rim_;
    labelList rows_;

    DynamicList<link> links_;
    DynamicList<label> linkIndices_;
    label nInner_;

    void collect();

public:

    explicit wetRegion(const cellGraph& graph);

    const cellGraph& graph() const { return graph_; }
    const labelList& wokenIn() const { return wokenIn_; }
    label wave() const { return wave_; }
    bool awake(const label cell) const { return wokenIn_[cell] <= wave_; }

    //- The cells that are awake, in the mesh's order
    const UList<label>& cells() const { return cells_; }

    //- The dormant cells beside them
    const UList<label>& rim() const { return rim_; }

    //- A cell's place in cells(), or -1
    label row(const label cell) const { return rows_[cell]; }

    //- The links with an end that is awake. The first nInner() join two of
    //  cells(), in upper-triangular order.
    const UList<link>& links() const { return links_; }
    label nInner() const { return nInner_; }

    //- The place of each of links() in the graph
    const UList<label>& linkIndices() const { return linkIndices_; }

    //- Wake these cells and some layers around them. Collective.
    void wake(const UList<label>& seeds, const label layers);

    //- Take the waves of a finished solve
    void recall(const labelList& wokenIn);

    //- Go to the region as it was after a wave
    void rewind(const label wave);
};

} // End namespace richards
} // End namespace Foam

#endif
