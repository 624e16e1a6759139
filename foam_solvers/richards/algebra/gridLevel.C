#include "gridLevel.H"

#include <numeric>

namespace Foam
{
namespace richards
{
namespace
{

//- The far entries of a triangle
struct farRows
{
    const label* start;
    const label* column;
    const scalar* value;

    __attribute__((always_inline))
    scalar times(const label row, const scalar* x) const
    {
        // Within a block of hexahedra there are two, or one in a plane, and a loop
        // would cost more
        scalar sum = 0;
        label i = start[row];
        const label end = start[row + 1];
        if (end - i == 2)
        {
            return value[i]*x[column[i]] + value[i + 1]*x[column[i + 1]];
        }
        if (end - i == 1)
        {
            return value[i]*x[column[i]];
        }
        for (; i < end; ++i)
        {
            sum += value[i]*x[column[i]];
        }
        return sum;
    }
};


std::vector<label> couplingsToNext(const couplings& pattern)
{
    std::vector<label> toNext(pattern.nRows, -1);
    for (label i = 0; i < pattern.size(); ++i)
    {
        if (pattern.high[i] == pattern.low[i] + 1)
        {
            toNext[pattern.low[i]] = i;
        }
    }
    return toNext;
}

} // End anonymous namespace


gridLevel::triangle::triangle
(
    const couplings& pattern,
    const std::vector<label>& toNext,
    const bool isUpper
)
:
    start(pattern.nRows + 1, 0),
    beside(pattern.nRows, 0)
{
    const std::vector<label>& rows = isUpper ? pattern.low : pattern.high;
    const auto isFar = [&](const label i) { return toNext[pattern.low[i]] != i; };

    for (label i = 0; i < pattern.size(); ++i)
    {
        start[rows[i] + 1] += isFar(i);
    }
    std::partial_sum(start.begin(), start.end(), start.begin());
    column.resize(start.back());
    coupling.resize(start.back());
    far.resize(start.back());

    std::vector<label> next(start);
    for (label i = 0; i < pattern.size(); ++i)
    {
        if (isFar(i))
        {
            const label place = next[rows[i]]++;
            column[place] = pattern.low[i] + pattern.high[i] - rows[i];
            coupling[place] = i;
        }
    }
}


gridLevel::gridLevel(const cellGraph& graph, couplings given)
:
    coupledMatrix(std::move(given), graph.nGhosts()),
    graph_(graph),
    toNext_(couplingsToNext(pattern)),
    upper_(pattern, toNext_, true),
    lower_(pattern, toNext_, false),
    inversePivot_(size()),
    remainder_(size()),
    swept_(size()),
    step_(size()),
    received_(graph.nGhosts())
{}


void gridLevel::factorise()
{
    scalar fromPrevious = 0;
    for (label row = 0; row < size(); ++row)
    {
        scalar remainder = 0;
        for (label k = lower_.start[row]; k < lower_.start[row + 1]; ++k)
        {
            const label i = lower_.coupling[k];
            remainder += lower[i]*upper[i]*inversePivot_[lower_.column[k]];
        }

        // A closed and saturated region is singular but for rounding
        const scalar smallest = 1e-14*mag(diagonal[row]) + ROOTVSMALL;
        scalar pivot = diagonal[row] - remainder - fromPrevious;
        pivot = mag(pivot) > smallest ? pivot : smallest;
        const scalar inverse = inversePivot_[row] = 1/pivot;
        remainder_[row] = diagonal[row] - pivot;

        for (label k = lower_.start[row]; k < lower_.start[row + 1]; ++k)
        {
            lower_.far[k] = inverse*lower[lower_.coupling[k]];
        }
        for (label k = upper_.start[row]; k < upper_.start[row + 1]; ++k)
        {
            upper_.far[k] = inverse*upper[upper_.coupling[k]];
        }
        const label previous = row ? toNext_[row - 1] : -1, next = toNext_[row];
        lower_.beside[row] = previous < 0 ? 0 : inverse*lower[previous];
        upper_.beside[row] = next < 0 ? 0 : inverse*upper[next];
        fromPrevious = next < 0 ? 0 : lower[next]*upper[next]*inverse;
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
        coarse.diagonal[aggregate[row]] += diagonal[row];
    }
    for (label i = 0; i < pattern.size(); ++i)
    {
        const label own = aggregate[pattern.low[i]], place = coarsening.place[i];
        if (place < 0)
        {
            coarse.diagonal[own] += upper[i] + lower[i];
            continue;
        }
        const bool sameWay = coarse.pattern.low[place] == own;
        coarse.upper[place] += sameWay ? upper[i] : lower[i];
        coarse.lower[place] += sameWay ? lower[i] : upper[i];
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


void gridLevel::multiply(const values& x, values& product) const
{
    for (label row = 0; row < size(); ++row)
    {
        product[row] = diagonal[row]*x[row];
    }
    for (label i = 0; i < pattern.size(); ++i)
    {
        product[pattern.low[i]] += upper[i]*x[pattern.high[i]];
        product[pattern.high[i]] += lower[i]*x[pattern.low[i]];
    }
    addGhosts(x, 1, product);
}


void gridLevel::smooth(const values& source, values& solution, values& product) const
{
    const bool hasGhosts = !sent.empty();
    if (hasGhosts)
    {
        product = source;
        addGhosts(solution, -1, product);
    }

    const label n = size();
    const farRows above{upper_.start.data(), upper_.column.data(), upper_.far.data()};
    const farRows below{lower_.start.data(), lower_.column.data(), lower_.far.data()};
    const scalar *toNext = upper_.beside.data(), *toPrevious = lower_.beside.data();
    const scalar *inverse = inversePivot_.data(), *whole = diagonal.data();
    const scalar *remainder = remainder_.data(), *given = source.data();
    const scalar* start = hasGhosts ? product.data() : given;
    scalar* __restrict__ x = solution.data();
    scalar* __restrict__ swept = swept_.data();
    scalar* __restrict__ step = step_.data();

    // Downwards, with the residual of x found on the way: swept is x + y, where
    // (pivots + lower) y = that residual.
    scalar last = 0;
    for (label row = 0; row < n; ++row)
    {
        const scalar rest =
            inverse[row]*(start[row] - remainder[row]*x[row])
          - toNext[row]*x[min(row + 1, n - 1)]
          - above.times(row, x) - below.times(row, swept);
        swept[row] = last = rest - toPrevious[row]*last;
    }

    // Upwards. Then swept holds the step less y.
    last = 0;
    for (label row = n - 1; row >= 0; --row)
    {
        const scalar y = swept[row] - x[row];
        step[row] = last = (y - above.times(row, step)) - toNext[row]*last;
        swept[row] = last - y;
        x[row] += last;
    }

    // The product differs from the source by what the factorisation leaves out
    scalar* __restrict__ result = product.data();
    last = 0;
    for (label row = 0; row < n; ++row)
    {
        const scalar leftOut = toPrevious[row]*last + below.times(row, swept);
        result[row] =
            given[row] + remainder[row]*step[row]
          + (whole[row] - remainder[row])*leftOut;
        last = swept[row];
    }
    addGhosts(step_, 1, product);
}

} // End namespace richards
} // End namespace Foam
