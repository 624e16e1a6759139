#include "linearSolver.H"
#include "stopwatch.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{
namespace
{

//- From the quickest to the sturdiest. The last is a direct solve on most planes.
const multigrid::settings ladder[] =
{
    {3, 4, 1.5, 2, 600, 100, 1e4},
    {2, 3, 1.2, 7, 3000, 300, 2e4},
    {2, 3, 1.0, 15, 5e4, 5e4, 3e5}
};

//- A steady state is solved tightly, so a dearer factorisation pays
constexpr scalar steadyAllowance = 2.5;

constexpr label rungs = sizeof(ladder)/sizeof(ladder[0]);

//- Multigrid has stalled after so many iterations, and more for each tenfold gain
constexpr scalar multigridPatience = 15, patiencePerTenfold = 8;

//- Multigrid pays beyond so many iterations of DILU for each tenfold gain. On a
//  small mesh only the exact factorisation does.
constexpr scalar effortOnLargeMesh = 3.5, effortOnSmallMesh = 1.8;
constexpr scalar smallMesh = 2000;

//- Solves between two turns of DILU, for each unit of its effort
constexpr scalar turnsPerEffort = 40;

//- Matrices that one set of aggregates serves
constexpr label longestAge = 120;

} // End anonymous namespace


linearSolver::linearSolver(const wetMatrix& matrix)
:
    matrix_(matrix),
    region_(matrix.region())
{}


void linearSolver::reset(const bool transposed, const bool isSteady, const bool isAlike)
{
    isSteady_ = isSteady;
    isAlike_ = isAlike && multigridIsReady_;
    transposed_ = transposed;
    diluIsReady_ = multigridIsReady_ = false;
}


void linearSolver::prepareMultigrid()
{
    const cellGraph& graph = region_.graph();
    const UList<label>& cells = region_.cells();
    const UList<link>& links = region_.links();

    dilu_.clear();
    if (!multigrid_ || wave_ != region_.wave() || ++age_ > longestAge)
    {
        couplings pattern;
        pattern.nRows = cells.size();
        for (label i = 0; i < region_.nInner(); ++i)
        {
            pattern.low.push_back(region_.row(links[i].own));
            pattern.high.push_back(region_.row(links[i].nei));
        }
        multigrid_.clear();
        multigrid::settings chosen = ladder[sturdiness_];
        chosen.finestOperations *= isSteady_ ? steadyAllowance : 1;
        multigrid_.reset(new multigrid(graph, std::move(pattern), chosen));
        wave_ = region_.wave();
        age_ = 0;
    }

    coupledMatrix& grid = multigrid_->finest();
    rowScale_.resize(transposed_*cells.size());
    forAll(cells, row)
    {
        grid.diagonal[row] = matrix_.diagonal[cells[row]];
        if (transposed_)
        {
            rowScale_[row] = 1/(mag(grid.diagonal[row]) + ROOTVSMALL);
        }
    }

    multigrid::values& byNei = transposed_ ? grid.lower : grid.upper;
    multigrid::values& byOwn = transposed_ ? grid.upper : grid.lower;
    for (label i = 0; i < region_.nInner(); ++i)
    {
        byNei[i] = -matrix_.byNei[i];
        byOwn[i] = matrix_.byOwn[i];
    }

    grid.ghosts.clear();
    for (label i = region_.nInner(); i < links.size(); ++i)
    {
        const label ghost = links[i].nei - graph.nCells();
        const label row = region_.row(links[i].own);
        if (ghost >= 0 && row >= 0)
        {
            const scalar value = transposed_ ? matrix_.byOwn[i] : -matrix_.byNei[i];
            grid.ghosts.push_back({ghost, row, value});
            grid.sent[ghost] = row;
        }
    }
    multigrid_->update(isAlike_);
    multigridIsReady_ = true;
    mayBeDirect_ = sturdiness_ ? mayBeDirect_ : multigrid_->isDirect();
}


bool linearSolver::byDilu
(
    UList<scalar>& values,
    const linearGoal& goal,
    label& iterations
)
{
    if (!dilu_)
    {
        dilu_.reset(new diluSolver(matrix_));
        diluIsReady_ = false;
    }
    if (!diluIsReady_)
    {
        dilu_->factorise(transposed_);
        diluIsReady_ = true;
    }
    const label taken = dilu_->solve(values, goal);
    iterations += taken;
    diluEffort_ += (taken/min(goal.tenfolds(), scalar(5)) - diluEffort_)/3;
    return taken <= goal.maxIterations;
}


bool linearSolver::byMultigrid
(
    UList<scalar>& values,
    const linearGoal& goal,
    label& iterations
)
{
    multigrid::extraProduct wide;
    if (matrix_.wide.size())
    {
        wide = [this](const multigrid::values& x, multigrid::values& product)
        {
            matrix_.addWide(x.data(), transposed_, product.data());
        };
    }

    while (sturdiness_ < rungs)
    {
        if (!multigridIsReady_)
        {
            prepareMultigrid();
        }
        const linearGoal patient = goal.within
        (
            (1 + sturdiness_)*(multigridPatience + patiencePerTenfold*goal.tenfolds())
        );
        const label taken =
            multigrid_->solve(values, transposed_ ? &rowScale_ : nullptr, wide, patient);
        iterations += taken;
        if (taken <= patient.maxIterations)
        {
            nextBan_ = max(nextBan_ - 1, label(4));
            return true;
        }

        // Levels that were made for an earlier matrix get a second chance
        Info<< "Multigrid has stalled at sturdiness " << sturdiness_ << nl;
        sturdiness_ += age_ == 0;
        multigrid_.clear();
        multigridIsReady_ = false;
    }

    sturdiness_ = turns_ = 0;
    ban_ = nextBan_;
    nextBan_ = min(2*nextBan_, label(256));
    return false;
}


scalar linearSolver::worthwhileEffort() const
{
    scalar rows = region_.cells().size();
    sumOverRanks(rows);
    return
        rows > smallMesh ? effortOnLargeMesh
      : mayBeDirect_ ? effortOnSmallMesh
      : 2*effortOnLargeMesh;
}


linearSolver::outcome linearSolver::solve(UList<scalar>& values, const linearGoal& goal)
{
    const stopwatch watch(stopwatch::linearSolves);
    label iterations = 0;

    if (ban_ > 0)
    {
        --ban_;
        if (byDilu(values, goal, iterations))
        {
            return {iterations, true, false};
        }
        const bool hasConverged = byMultigrid(values, goal, iterations);
        return {iterations, hasConverged, goal.boundsError};
    }

    if (turns_ == 0 && !isSteady_)
    {
        // What stalled was often one wild iteration of Newton's
        if (sturdiness_)
        {
            sturdiness_ = 0;
            multigrid_.clear();
            multigridIsReady_ = false;
        }
        const scalar effort = worthwhileEffort();
        const bool hasConverged =
            byDilu(values, goal.within(10 + 2*effort*goal.tenfolds()), iterations);
        turns_ = diluEffort_ > effort ? label(turnsPerEffort*diluEffort_) : 0;
        if (hasConverged)
        {
            return {iterations, true, false};
        }
    }

    turns_ = max(turns_ - 1, label(0));
    const bool wasDirect = mayBeDirect_;
    if (byMultigrid(values, goal, iterations))
    {
        // The turns may have been given for a factorisation that proves too dear
        turns_ *= mayBeDirect_ == wasDirect || diluEffort_ > worthwhileEffort();
        return {iterations, true, goal.boundsError};
    }
    const bool hasConverged = byDilu(values, goal, iterations);
    return {iterations, hasConverged, false};
}

} // End namespace richards
} // End namespace Foam
