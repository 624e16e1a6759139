/*---------------------------------------------------------------------------*\
Description
    Aggregation multigrid, for matrices on which an incomplete factorisation alone
    is slow, as in saturated ground.

    Every level is solved by the generalised conjugate residual method, with the
    next level and then an incomplete solve as its preconditioner (Notay's
    K-cycle). Aggregates stay within a rank, and every level keeps the couplings
    between the ranks. docs/performance.md compares it with GAMG and hypre.
\*---------------------------------------------------------------------------*/

#ifndef richards_multigrid_H
#define richards_multigrid_H

#include "gridLevel.H"

#include <deque>
#include <functional>

namespace Foam
{
namespace richards
{

class multigrid
{
public:

    typedef gridLevel::values values;

    //- Adds a product that the levels leave out
    typedef std::function<void(const values& x, values& product)> extraProduct;

private:

    static constexpr label mostDirections = 8;

    //- A level with the vectors of its iteration
    struct stage
    {
        gridLevel grid;
        values residual, x, unscaled;
        values directions[mostDirections], products[mostDirections];

        stage(const cellGraph& graph, couplings pattern);
    };

    const cellGraph& graph_;
    std::deque<stage> stages_;

    // Of the finest level, during a solve
    const values* rowScale_ = nullptr;
    extraProduct extra_;

    void precondition(const std::size_t level, values& x, values& product);

    //- Add to a level's x, for up to so many iterations or until the squared
    //  norm of its residual is at most the goal. Returns the iterations.
    label iterate(std::size_t level, label most, scalar goal, scalar& squared);

public:

    multigrid(const cellGraph& graph, couplings pattern);

    //- For its coefficients to be set
    gridLevel& finest() { return stages_.front().grid; }

    //- Take in those coefficients. The aggregates are chosen the first time, and
    //  then kept; the coarse levels may be kept too. Collective.
    void update(const bool finestAlone);

    //- As linearSolver::solve, but one that fails leaves the source as it was. Each
    //  row's residual may have a scale. Collective.
    label solve
    (
        UList<scalar>& source,
        const values* rowScale,
        const extraProduct& extra,
        const scalar relativeTolerance,
        const scalar absoluteTolerance,
        const label maxIterations
    );
};

} // End namespace richards
} // End namespace Foam

#endif
