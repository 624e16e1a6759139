#include "diluSolver.H"
#include "dotProduct.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{
namespace
{

scalar dot(const UList<scalar>& a, const UList<scalar>& b)
{
    return dotProduct(a.cdata(), b.cdata(), a.size());
}

} // End anonymous namespace


diluSolver::diluSolver(const wetMatrix& matrix)
:
    matrix_(matrix),
    region_(matrix.region()),
    transposed_(false),
    ghostValues_(region_.graph().nGhosts(), Zero)
{}


void diluSolver::factorise(const bool transposed)
{
    const UList<label>& cells = region_.cells();
    const UList<link>& links = region_.links();
    const label nInner = region_.nInner();
    const label nCells = region_.graph().nCells();

    const scalarList& diagonal = matrix_.diagonal;
    const UList<scalar>& byOwn = matrix_.byOwn;
    const UList<scalar>& byNei = matrix_.byNei;
    transposed_ = transposed;

    for (auto* list : {&inversePivot_, &remainder_, &r_, &shadow_, &p_})
    {
        list->setSize(cells.size());
    }
    for (auto* list : {&v_, &t_, &x_, &swept_})
    {
        list->setSize(cells.size());
    }
    lower_.setSize(nInner);
    upper_.setSize(nInner);

    UList<scalar>& pivot = remainder_;
    forAll(cells, row)
    {
        pivot[row] = diagonal[cells[row]];
    }

    label i = 0;
    forAll(cells, row)
    {
        // A closed and saturated region is singular but for rounding
        const scalar smallest = 1e-14*mag(diagonal[cells[row]]) + ROOTVSMALL;
        const scalar inverse =
            1/(mag(pivot[row]) > smallest ? pivot[row] : smallest);

        inversePivot_[row] = inverse;
        remainder_[row] = diagonal[cells[row]]*inverse - 2;

        for (; i < nInner && links[i].own == cells[row]; ++i)
        {
            const label other = region_.row(links[i].nei);
            pivot[other] += byOwn[i]*inverse*byNei[i];
            lower_[i] = {row, other, byOwn[i]*inverse};
        }
    }

    // Columns are scaled by the pivots, and so the transpose's rows are
    for (i = 0; i < nInner; ++i)
    {
        const label row = lower_[i].from;
        const label other = lower_[i].to;

        upper_[i] = {other, row, -byNei[i]*inversePivot_[other]};
        if (transposed)
        {
            std::swap(lower_[i].value, upper_[i].value);
        }
    }

    ghosts_.clear();
    for (i = nInner; i < links.size(); ++i)
    {
        const label row = region_.row(links[i].own);

        if (links[i].nei >= nCells && row >= 0)
        {
            const scalar value =
                transposed ? byOwn[i]*inversePivot_[row] : -byNei[i];

            ghosts_.append(coupling{links[i].nei - nCells, row, value});
        }
    }
}


void diluSolver::sweepDown(UList<scalar>& x) const
{
    for (const coupling& entry : lower_)
    {
        x[entry.to] -= entry.value*x[entry.from];
    }
}


void diluSolver::sweepUp(UList<scalar>& x) const
{
    forAllReverse(upper_, i)
    {
        const coupling& entry = upper_[i];
        x[entry.to] -= entry.value*x[entry.from];
    }
}


void diluSolver::addWide(UList<scalar>& result) const
{
    wideInput_.setSize(result.size());
    wideProduct_.setSize(result.size());
    forAll(result, row)
    {
        wideInput_[row] = swept_[row]*(transposed_ ? 1 : inversePivot_[row]);
        wideProduct_[row] = 0;
    }
    matrix_.addWide(wideInput_.cdata(), transposed_, wideProduct_.data());
    forAll(result, row)
    {
        result[row] += wideProduct_[row]*(transposed_ ? inversePivot_[row] : 1);
    }
}


void diluSolver::apply(const UList<scalar>& x, UList<scalar>& result) const
{
    std::copy(x.begin(), x.end(), swept_.begin());
    sweepUp(swept_);

    forAll(x, row)
    {
        result[row] = x[row] + remainder_[row]*swept_[row];
    }

    region_.graph().exchange
    (
        [&](const label cell) -> scalar
        {
            const label row = region_.row(cell);
            if (row < 0)
            {
                return 0;
            }
            return swept_[row]*(transposed_ ? 1 : inversePivot_[row]);
        },
        ghostValues_.data()
    );
    for (const coupling& entry : ghosts_)
    {
        result[entry.to] += entry.value*ghostValues_[entry.from];
    }
    if (matrix_.wide.size())
    {
        addWide(result);
    }

    sweepDown(result);

    forAll(x, row)
    {
        result[row] += swept_[row];
    }
}


label diluSolver::solve(UList<scalar>& values, const linearGoal& goal) const
{
    forAll(values, row)
    {
        r_[row] = values[row]*(transposed_ ? inversePivot_[row] : 1);
        x_[row] = 0;
    }
    sweepDown(r_);

    scalar squared = dot(r_, r_);
    sumOverRanks(squared);

    const scalar first = squared;

    scalar rho = 0;
    bool restart = true;
    label iteration = 0;

    while (!goal.isMet(squared, first) && ++iteration <= goal.maxIterations)
    {
        if (!std::isfinite(squared))
        {
            return goal.maxIterations + 1;
        }
        if (restart)
        {
            std::copy(r_.begin(), r_.end(), shadow_.begin());
            std::copy(r_.begin(), r_.end(), p_.begin());
            rho = squared;
        }

        apply(p_, v_);
        scalar projection = dot(shadow_, v_);
        sumOverRanks(projection);

        const scalar alpha = rho/projection;
        forAll(r_, row)
        {
            x_[row] += alpha*p_[row];
            r_[row] -= alpha*v_[row];
        }

        squared = dot(r_, r_);
        sumOverRanks(squared);
        if (goal.isMet(squared, first))
        {
            break;
        }

        apply(r_, t_);
        scalar tr = dot(t_, r_);
        scalar tt = dot(t_, t_);
        sumOverRanks(tr, tt);

        const scalar omega = tr/tt;
        forAll(r_, row)
        {
            x_[row] += omega*r_[row];
            r_[row] -= omega*t_[row];
        }

        scalar nextRho = dot(shadow_, r_);
        squared = dot(r_, r_);
        sumOverRanks(nextRho, squared);

        restart = !(mag(nextRho) > 1e-8*squared && mag(omega) > 1e-8);
        if (!restart)
        {
            const scalar beta = nextRho/rho*alpha/omega;
            forAll(r_, row)
            {
                p_[row] = r_[row] + beta*(p_[row] - omega*v_[row]);
            }
            rho = nextRho;
        }
    }

    if (iteration > goal.maxIterations)
    {
        return iteration;
    }

    sweepUp(x_);
    forAll(values, row)
    {
        values[row] = x_[row]*(transposed_ ? 1 : inversePivot_[row]);
    }

    return iteration;
}


} // End namespace richards
} // End namespace Foam
