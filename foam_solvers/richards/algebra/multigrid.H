/*---------------------------------------------------------------------------*\
Description
    Aggregation multigrid, for matrices on which an incomplete factorisation alone
    is slow, as in saturated ground.

    Every level is solved by flexible conjugate gradients, with the next level and
    then an incomplete solve as its preconditioner (Notay's K-cycle). The levels
    end at the first whose exact factorisation is cheap. On a small mesh that is
    the finest, and this is a direct solver.

    Aggregates stay within a rank, and every level keeps the couplings between the
    ranks. docs/performance.md compares it with the libraries.
\*---------------------------------------------------------------------------*/

#ifndef richards_multigrid_H
#define richards_multigrid_H

#include "conjugateDirections.H"
#include "gridLevel.H"
#include "linearGoal.H"
#include "sparseLU.H"

#include <deque>
#include <functional>

namespace Foam
{
namespace richards
{

class multigrid
{
public:

    typedef coupledMatrix::values values;

    //- Adds a product that the levels leave out
    typedef std::function<void(const values& x, values& product)> extraProduct;

    //- The choice between speed and sturdiness
    struct settings
    {
        // Of the aggregates; see aggregation.H
        label pairings;
        scalar worstQuality;

        //- A correction that is level within each aggregate falls short of a
        //  smooth error, and is multiplied by this
        scalar overCorrection;

        //- Directions that the finest level remembers
        label remembered;

        //- Of an exact factorisation: the operations for each row of the finest
        //  level, if it is that level's or a coarse one's, and its rows
        scalar finestOperations, coarseOperations, mostRows;
    };

private:

    struct level
    {
        gridLevel grid;
        conjugateDirections iteration;

        //- For each visit of the level above
        label mostSteps;

        level(const cellGraph&, couplings pattern, label remembered, label steps);
    };

    const cellGraph& graph_;
    const settings settings_;
    std::deque<level> levels_;

    //- Of the last level, if it is affordable
    std::unique_ptr<sparseLU> exact_;

    bool hasLevels_ = false;

    bool isExact(const std::size_t index) const
    {
        return exact_ && index + 1 == levels_.size();
    }

    //- Whether the last level will be solved exactly. Collective.
    bool tryExact(const scalar rows, const scalar finestRows);

    void addLevels();

    //- Find a level's next direction, with its product
    void precondition(const std::size_t index);

    void solveCoarse(const std::size_t index);

public:

    multigrid(const cellGraph& graph, couplings pattern, const settings& chosen);

    //- For its coefficients to be set
    coupledMatrix& finest() { return levels_.front().grid; }

    bool isDirect() const { return isExact(0); }

    //- Take in those coefficients. The aggregates are chosen the first time, and
    //  then kept. If little has changed, so are the coarse levels.
    //  Collective.
    void update(const bool isAlike);

    //- As diluSolver::solve. Each row's residual may have a scale. Collective.
    label solve
    (
        UList<scalar>& source,
        const values* rowScale,
        const extraProduct& extra,
        const linearGoal& goal
    );
};

} // End namespace richards
} // End namespace Foam

#endif
