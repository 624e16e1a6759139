#include "linearSolver.H"
#include "stopwatch.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{
namespace
{

//- Multigrid pays beyond so many iterations of DILU for each tenfold gain
constexpr scalar worthwhileEffort = 3.5;
constexpr scalar fewestRows = 2000;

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


void linearSolver::reset(const bool transposed, const bool isAlike)
{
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
        multigrid_.reset(new multigrid(graph, std::move(pattern)));
        wave_ = region_.wave();
        age_ = 0;
    }

    gridLevel& grid = multigrid_->finest();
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
}


label linearSolver::solve
(
    UList<scalar>& values,
    const scalar relativeTolerance,
    const scalar absoluteTolerance,
    const label maxIterations
)
{
    const stopwatch watch(stopwatch::linearSolves);

    if (turns_ > 0)
    {
        if (!multigridIsReady_)
        {
            prepareMultigrid();
        }
        multigrid::extraProduct wide;
        if (matrix_.wide.size())
        {
            wide = [this](const multigrid::values& x, multigrid::values& product)
            {
                matrix_.addWide(x.data(), transposed_, product.data());
            };
        }
        const label iterations = multigrid_->solve
        (
            values,
            transposed_ ? &rowScale_ : nullptr,
            wide,
            relativeTolerance,
            absoluteTolerance,
            maxIterations
        );
        if (iterations <= maxIterations)
        {
            --turns_;
            nextBan_ = max(nextBan_ - 1, label(4));
            return iterations;
        }
        turns_ = 0;
        multigrid_.clear();
        multigridIsReady_ = false;
        ban_ = nextBan_;
        nextBan_ = min(2*nextBan_, label(256));
    }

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
    const label iterations =
        dilu_->solve(values, relativeTolerance, absoluteTolerance, maxIterations);

    const scalar tenfolds = min(max(-std::log10(relativeTolerance), 1.0), 5.0);
    diluEffort_ += (iterations/tenfolds - diluEffort_)/3;
    ban_ = max(ban_ - 1, label(0));
    if (diluEffort_ > worthwhileEffort && ban_ == 0)
    {
        scalar rows = values.size();
        sumOverRanks(rows);
        turns_ = rows > fewestRows ? label(turnsPerEffort*diluEffort_) : 0;
    }
    return iterations;
}

} // End namespace richards
} // End namespace Foam
