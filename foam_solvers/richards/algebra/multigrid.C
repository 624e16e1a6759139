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

//- On a last level that has no exact factorisation
constexpr label coarsestSteps = 12;

//- A coarse level stops early once its squared residual has fallen by this
constexpr scalar coarseGoal = 0.08;

scalar squaredNorm(const multigrid::values& x, const multigrid::values* scale = nullptr)
{
    scalar squared = scale ? 0 : dotProduct(x.data(), x.data(), x.size());
    for (std::size_t row = 0; scale && row < x.size(); ++row)
    {
        squared += sqr(x[row]*(*scale)[row]);
    }
    sumOverRanks(squared);
    return squared;
}

} // End anonymous namespace


multigrid::level::level
(
    const cellGraph& graph,
    couplings pattern,
    const label remembered,
    const label steps
)
:
    grid(graph, std::move(pattern)),
    iteration(grid.size(), remembered),
    mostSteps(steps)
{}


multigrid::multigrid(const cellGraph& graph, couplings pattern, const settings& chosen)
:
    graph_(graph),
    settings_(chosen)
{
    levels_.emplace_back(graph, std::move(pattern), chosen.remembered, 1);
}


bool multigrid::tryExact(const scalar rows, const scalar finestRows)
{
    const bool isFinest = levels_.size() == 1;
    const scalar affordable =
        finestRows*(isFinest ? settings_.finestOperations : settings_.coarseOperations);

    // Ordering costs as much as some hundred operations for each row
    if (sparseLU::isAvailable() && rows <= settings_.mostRows && 500*rows < affordable)
    {
        exact_.reset(new sparseLU(graph_, levels_.back().grid));
        if (exact_->operations() > affordable)
        {
            exact_.reset();
        }
    }
    return bool(exact_);
}


void multigrid::addLevels()
{
    scalar finestRows = finest().size(), visits = 1;
    sumOverRanks(finestRows);

    for (scalar rows = finestRows; !tryExact(rows, finestRows);)
    {
        gridLevel& grid = levels_.back().grid;
        scalar left = rows;

        // Poor aggregates are better than none
        for (const scalar slack : {1, 4})
        {
            if (left > rows/2 && rows > coarsestSize*Pstream::nProcs())
            {
                grid.coarsening = aggregation
                (
                    grid, settings_.pairings, slack*settings_.worstQuality
                );
                left = grid.coarsening.coarse.nRows;
                sumOverRanks(left);
            }
        }
        if (left >= 0.8*rows)
        {
            levels_.back().mostSteps = coarsestSteps;
            return;
        }

        // Two steps, as long as the levels' work still falls from one to the next
        rows = left;
        const label steps = 2*visits*rows < finestRows*std::pow(0.8, levels_.size()) ? 2 : 1;
        visits *= steps;
        levels_.emplace_back(graph_, std::move(grid.coarsening.coarse), 3, steps);
        grid.restrictTo(levels_.back().grid);
    }
}


void multigrid::update(const bool isAlike)
{
    const bool isNew = !hasLevels_;
    if (isNew)
    {
        addLevels();
        hasLevels_ = true;
    }

    for (std::size_t index = 0; index < levels_.size(); ++index)
    {
        if (isAlike && !isNew && index > 0)
        {
            return;
        }
        if (index > 0 && !isNew)
        {
            levels_[index - 1].grid.restrictTo(levels_[index].grid);
        }
        isExact(index) ? exact_->factorise() : levels_[index].grid.factorise();
    }
}


void multigrid::precondition(const std::size_t index)
{
    const gridLevel& grid = levels_[index].grid;
    const values& source = levels_[index].iteration.residual;
    conjugateDirections::direction& found = levels_[index].iteration.next();

    if (isExact(index))
    {
        found.x = source;
        exact_->solve(found.x);
        grid.multiply(found.x, found.product);
        return;
    }

    if (index + 1 == levels_.size())
    {
        std::fill(found.x.begin(), found.x.end(), 0);
    }
    else
    {
        conjugateDirections& coarse = levels_[index + 1].iteration;
        const std::vector<label>& aggregate = grid.coarsening.aggregate;
        std::fill(coarse.residual.begin(), coarse.residual.end(), 0);
        for (label row = 0; row < grid.size(); ++row)
        {
            coarse.residual[aggregate[row]] += source[row];
        }
        solveCoarse(index + 1);

        const scalar factor = settings_.overCorrection;
        for (label row = 0; row < grid.size(); ++row)
        {
            found.x[row] = factor*coarse.solution[aggregate[row]];
        }
    }
    grid.smooth(source, found.x, found.product);
}


void multigrid::solveCoarse(const std::size_t index)
{
    conjugateDirections& iteration = levels_[index].iteration;
    if (isExact(index))
    {
        iteration.solution = iteration.residual;
        exact_->solve(iteration.solution);
        return;
    }

    const label most = levels_[index].mostSteps;
    const scalar fall = index + 1 == levels_.size() ? pow3(coarseGoal) : coarseGoal;
    const scalar goal = fall*squaredNorm(iteration.residual);
    label steps = 0;
    iteration.start(true);
    do
    {
        precondition(index);
        iteration.advance();
    } while (++steps < most && squaredNorm(iteration.residual) > goal);
}


label multigrid::solve
(
    UList<scalar>& source,
    const values* rowScale,
    const extraProduct& extra,
    const linearGoal& goal
)
{
    conjugateDirections& top = levels_.front().iteration;
    std::copy(source.begin(), source.end(), top.residual.begin());
    top.start(goal.boundsError);

    const scalar first = squaredNorm(top.residual, rowScale);
    scalar squared = first;
    label iterations = 0;

    for (bool isDone = first == 0; !isDone;)
    {
        if (++iterations > goal.maxIterations || !std::isfinite(squared))
        {
            return goal.maxIterations + 1;
        }
        precondition(0);
        if (extra)
        {
            extra(top.next().x, top.next().product);
        }
        const scalar amount = top.advance(), before = squared;
        squared = squaredNorm(top.residual, rowScale);

        isDone = goal.isMet(squared, first);
        if (isDone && goal.boundsError && squared > 0)
        {
            // After an exact solve the error has fallen as the residual has
            const scalar fall = isExact(0) ? squared/before : 1;
            isDone = goal.isMet
            (
                fall*sqr(amount)*squaredNorm(top.lastDirection()),
                squaredNorm(top.solution)
            );
        }
    }

    std::copy(top.solution.begin(), top.solution.end(), source.begin());
    return iterations;
}

} // End namespace richards
} // End namespace Foam
