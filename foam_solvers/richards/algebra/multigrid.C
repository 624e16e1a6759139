#include "multigrid.H"
#include "dotProduct.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{
namespace
{

//- Rows for each rank
constexpr scalar coarsestSize = 40;

constexpr label pairings = 3;

//- A correction that is level within each aggregate falls short of a smooth error
constexpr scalar overCorrection = 1.5;

//- A coarse level stops early once its squared residual has fallen by this
constexpr scalar coarseGoal = 0.1;

scalar squaredNorm(const multigrid::values& x)
{
    scalar squared = dotProduct(x.data(), x.data(), x.size());
    sumOverRanks(squared);
    return squared;
}

} // End anonymous namespace


multigrid::stage::stage(const cellGraph& graph, couplings pattern)
:
    grid(graph, std::move(pattern)),
    residual(grid.size()),
    x(grid.size())
{}


multigrid::multigrid(const cellGraph& graph, couplings pattern)
:
    graph_(graph)
{
    stages_.emplace_back(graph, std::move(pattern));
}


void multigrid::update(const bool finestAlone)
{
    const bool isNew = stages_.size() == 1;
    if (finestAlone && !isNew)
    {
        finest().factorise();
        return;
    }

    for (std::size_t level = 0; level < stages_.size(); ++level)
    {
        gridLevel& grid = stages_[level].grid;
        grid.factorise();

        if (isNew)
        {
            values strength(grid.upper.size());
            for (std::size_t i = 0; i < strength.size(); ++i)
            {
                strength[i] = mag(grid.upper[i]) + mag(grid.lower[i]);
            }
            grid.coarsening = aggregation(grid.pattern, std::move(strength), pairings);

            scalar rows = grid.size(), left = grid.coarsening.coarse.nRows;
            sumOverRanks(rows, left);
            if (rows > coarsestSize*Pstream::nProcs() && left < 0.4*rows)
            {
                stages_.emplace_back(graph_, std::move(grid.coarsening.coarse));
            }
        }
        if (level + 1 < stages_.size())
        {
            grid.restrictTo(stages_[level + 1].grid);
        }
    }
}


void multigrid::precondition(const std::size_t level, values& x, values& product)
{
    stage& here = stages_[level];
    const label n = here.grid.size();
    const bool isScaled = level == 0 && rowScale_;
    here.unscaled.resize(isScaled*n);
    for (label row = 0; isScaled && row < n; ++row)
    {
        here.unscaled[row] = here.residual[row]/(*rowScale_)[row];
    }
    const values& source = isScaled ? here.unscaled : here.residual;

    x.resize(n);
    product.resize(n);
    if (level + 1 == stages_.size())
    {
        std::fill(x.begin(), x.end(), 0);
    }
    else
    {
        stage& next = stages_[level + 1];
        const std::vector<label>& aggregate = here.grid.coarsening.aggregate;
        std::fill(next.residual.begin(), next.residual.end(), 0);
        std::fill(next.x.begin(), next.x.end(), 0);
        for (label row = 0; row < n; ++row)
        {
            next.residual[aggregate[row]] += source[row];
        }

        scalar squared = squaredNorm(next.residual);
        const bool isCoarsest = level + 2 == stages_.size();
        iterate
        (
            level + 1,
            isCoarsest ? label(mostDirections) : 2,
            (isCoarsest ? sqr(coarseGoal) : coarseGoal)*squared,
            squared
        );
        for (label row = 0; row < n; ++row)
        {
            x[row] = overCorrection*next.x[aggregate[row]];
        }
    }
    here.grid.smooth(source, x, product);

    if (level == 0 && extra_)
    {
        extra_(x, product);
    }
    for (label row = 0; isScaled && row < n; ++row)
    {
        product[row] *= (*rowScale_)[row];
    }
}


label multigrid::iterate
(
    const std::size_t level,
    const label most,
    const scalar goal,
    scalar& squared
)
{
    stage& here = stages_[level];
    const label n = here.grid.size();
    const auto subtract = [n](values& from, const scalar factor, const values& x)
    {
        for (label row = 0; row < n; ++row)
        {
            from[row] -= factor*x[row];
        }
    };

    // Only the products are made orthogonal. The directions follow at the end.
    scalar lengths[mostDirections], amounts[mostDirections];
    scalar overlaps[mostDirections][mostDirections];
    label count = 0;
    for (; count < most && squared > goal; ++count)
    {
        values& product = here.products[count];
        precondition(level, here.directions[count], product);
        for (label k = 0; k < count; ++k)
        {
            scalar& overlap = overlaps[k][count];
            overlap = dotProduct(here.products[k].data(), product.data(), n);
            sumOverRanks(overlap);
            subtract(product, overlap /= lengths[k], here.products[k]);
        }

        scalar along = dotProduct(product.data(), here.residual.data(), n);
        lengths[count] = dotProduct(product.data(), product.data(), n);
        sumOverRanks(along, lengths[count]);
        if (!(lengths[count] > 0))
        {
            break;
        }
        amounts[count] = along/lengths[count];
        subtract(here.residual, amounts[count], product);

        const scalar left = squared - amounts[count]*along;
        squared = left > 1e-6*squared ? left : squaredNorm(here.residual);
    }

    for (label k = count - 1; k >= 0; --k)
    {
        for (label later = k + 1; later < count; ++later)
        {
            amounts[k] -= overlaps[k][later]*amounts[later];
        }
        subtract(here.x, -amounts[k], here.directions[k]);
    }
    return count;
}


label multigrid::solve
(
    UList<scalar>& source,
    const values* rowScale,
    const extraProduct& extra,
    const scalar relativeTolerance,
    const scalar absoluteTolerance,
    const label maxIterations
)
{
    rowScale_ = rowScale;
    extra_ = extra;
    stage& top = stages_.front();
    forAll(source, row)
    {
        top.residual[row] = source[row]*(rowScale ? (*rowScale)[row] : 1);
        top.x[row] = 0;
    }

    scalar squared = squaredNorm(top.residual);
    const scalar goal = max(sqr(relativeTolerance)*squared, sqr(absoluteTolerance));
    label iterations = 0;
    while (!(squared <= goal))
    {
        const scalar before = squared;
        iterations += iterate(0, mostDirections, max(goal, 1e-10*squared), squared);
        squared = squared <= goal && goal > 1e-10*before ? squared : squaredNorm(top.residual);
        if (!(squared <= goal) && (iterations > maxIterations || !(squared < before/4)))
        {
            return maxIterations + 1;
        }
    }
    std::copy(top.x.begin(), top.x.end(), source.begin());
    return min(iterations, maxIterations);
}

} // End namespace richards
} // End namespace Foam
