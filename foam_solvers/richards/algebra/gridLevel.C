#include "gridLevel.H"

#include <numeric>

namespace Foam
{
namespace richards
{
namespace
{

//- A triangle of a matrix
struct rowsOf
{
    const label* start;
    const label* column;
    const scalar* value;

    __attribute__((always_inline))
    scalar times(const label row, const scalar* x) const
    {
        scalar sum = 0;
        for (label i = start[row]; i < start[row + 1]; ++i)
        {
            sum += value[i]*x[column[i]];
        }
        return sum;
    }

    //- from - factor*times(row, x). Each row of a sweep waits for the one before
    //  it, so that one comes last.
    template<bool downwards>
    __attribute__((always_inline))
    scalar sweep(const label row, scalar from, scalar factor, const scalar* x) const
    {
        for (label k = 0, n = start[row + 1] - start[row]; k < n; ++k)
        {
            const label i = downwards ? start[row] + k : start[row + 1] - 1 - k;
            from -= (factor*value[i])*x[column[i]];
        }
        return from;
    }
};

} // End anonymous namespace


gridLevel::gridLevel(const cellGraph& graph, couplings given)
:
    pattern(std::move(given)),
    diagonal(size()),
    upper(pattern.size()),
    lower(pattern.size()),
    sent(graph.nGhosts(), -1),
    graph_(graph),
    upperStart_(size() + 1, 0),
    lowerStart_(size() + 1, 0),
    lowerColumn_(pattern.size()),
    lowerPlace_(pattern.size()),
    lowerByRow_(pattern.size()),
    inversePivot_(size()),
    remainder_(size()),
    swept_(size()),
    step_(size()),
    received_(graph.nGhosts())
{
    for (label i = 0; i < pattern.size(); ++i)
    {
        ++upperStart_[pattern.low[i] + 1];
        ++lowerStart_[pattern.high[i] + 1];
    }
    std::partial_sum(upperStart_.begin(), upperStart_.end(), upperStart_.begin());
    std::partial_sum(lowerStart_.begin(), lowerStart_.end(), lowerStart_.begin());

    std::vector<label> next(lowerStart_);
    for (label i = 0; i < pattern.size(); ++i)
    {
        lowerPlace_[i] = next[pattern.high[i]]++;
        lowerColumn_[lowerPlace_[i]] = pattern.low[i];
    }
}


void gridLevel::factorise()
{
    std::fill(remainder_.begin(), remainder_.end(), 0);
    for (label row = 0; row < size(); ++row)
    {
        // A closed and saturated region is singular but for rounding
        const scalar smallest = 1e-14*mag(diagonal[row]) + ROOTVSMALL;
        const scalar pivot = diagonal[row] - remainder_[row];
        const scalar inverse = 1/(mag(pivot) > smallest ? pivot : smallest);
        inversePivot_[row] = inverse;
        remainder_[row] = mag(pivot) > smallest ? remainder_[row] : diagonal[row] - smallest;

        for (label i = upperStart_[row]; i < upperStart_[row + 1]; ++i)
        {
            remainder_[pattern.high[i]] += lower[i]*upper[i]*inverse;
            lowerByRow_[lowerPlace_[i]] = lower[i];
        }
    }
}


void gridLevel::restrictTo(gridLevel& coarse) const
{
    for (values* list : {&coarse.diagonal, &coarse.upper, &coarse.lower})
    {
        std::fill(list->begin(), list->end(), 0);
    }

    const std::vector<label>& aggregate = coarsening.aggregate;
    for (label row = 0; row < size(); ++row)
    {
        const label own = aggregate[row];
        scalar sum = diagonal[row];
        for (label i = upperStart_[row]; i < upperStart_[row + 1]; ++i)
        {
            const label place = coarsening.place[i];
            if (place < 0)
            {
                sum += upper[i] + lower[i];
                continue;
            }
            const bool sameWay = coarse.pattern.low[place] == own;
            coarse.upper[place] += sameWay ? upper[i] : lower[i];
            coarse.lower[place] += sameWay ? lower[i] : upper[i];
        }
        coarse.diagonal[own] += sum;
    }

    coarse.ghosts = ghosts;
    for (ghostEntry& entry : coarse.ghosts)
    {
        entry.row = aggregate[entry.row];
    }
    for (std::size_t ghost = 0; ghost < sent.size(); ++ghost)
    {
        coarse.sent[ghost] = sent[ghost] < 0 ? -1 : aggregate[sent[ghost]];
    }
}


void gridLevel::addGhosts(const values& x, const scalar factor, values& result) const
{
    for (std::size_t ghost = 0; ghost < sent.size(); ++ghost)
    {
        received_[ghost] = sent[ghost] < 0 ? 0 : x[sent[ghost]];
    }
    graph_.swap(received_.data());
    for (const ghostEntry& entry : ghosts)
    {
        result[entry.row] += factor*entry.value*received_[entry.ghost];
    }
}


void gridLevel::smooth(const values& source, values& x, values& product) const
{
    scalar* __restrict__ swept = swept_.data();
    scalar* __restrict__ step = step_.data();

    // Downwards, with the residual of x found on the way: swept is x + y, where
    // (pivots + lower) y = that residual.
    const bool hasGhosts = !sent.empty();
    if (hasGhosts)
    {
        product = source;
        addGhosts(x, -1, product);
    }
    const values& start = hasGhosts ? product : source;
    const rowsOf upperRows{upperStart_.data(), pattern.high.data(), upper.data()};
    const rowsOf lowerRows{lowerStart_.data(), lowerColumn_.data(), lowerByRow_.data()};
    const scalar* inverse = inversePivot_.data();
    const label n = size();

    for (label row = 0; row < n; ++row)
    {
        const scalar left =
            start[row] - diagonal[row]*x[row] - upperRows.times(row, x.data());
        swept[row] = lowerRows.sweep<true>
        (
            row, x[row] + inverse[row]*left, inverse[row], swept
        );
    }

    // Upwards. Then swept holds the step less y.
    for (label row = n - 1; row >= 0; --row)
    {
        const scalar y = swept[row] - x[row];
        step[row] = upperRows.sweep<false>(row, y, inverse[row], step);
        swept[row] = step[row] - y;
        x[row] += step[row];
    }

    // The product differs from the source by what the factorisation leaves out
    for (label row = 0; row < n; ++row)
    {
        product[row] =
            source[row] + remainder_[row]*step[row] + lowerRows.times(row, swept);
    }
    addGhosts(step_, 1, product);
}

} // End namespace richards
} // End namespace Foam
