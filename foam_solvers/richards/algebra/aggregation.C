#include "aggregation.H"

#include <numeric>

namespace Foam
{
namespace richards
{
namespace
{

//- Each row's partner is its strongest free neighbour, unless that is far
//  weaker than its strongest of all. Returns the number of aggregates.
label pairUp
(
    const couplings& matrix,
    const std::vector<scalar>& strength,
    std::vector<label>& aggregate
)
{
    std::vector<label> strongest(matrix.nRows, -1);
    for (label i = 0; i < matrix.size(); ++i)
    {
        for (const label row : {matrix.low[i], matrix.high[i]})
        {
            if (strongest[row] < 0 || strength[i] > strength[strongest[row]])
            {
                strongest[row] = i;
            }
        }
    }

    // Every lower row has been placed, so only the higher ones can be free
    aggregate.assign(matrix.nRows, -1);
    label count = 0, i = 0;
    for (label row = 0; row < matrix.nRows; ++row)
    {
        label partner = -1;
        scalar best = 0;
        for (; i < matrix.size() && matrix.low[i] == row; ++i)
        {
            // Near ties go to the first, which keeps the aggregates in line
            if (aggregate[matrix.high[i]] < 0 && strength[i] > 1.05*best)
            {
                best = strength[i];
                partner = matrix.high[i];
            }
        }
        if (aggregate[row] >= 0)
        {
            continue;
        }

        const label top = strongest[row];
        if (partner >= 0 && best > strength[top]/4)
        {
            aggregate[row] = aggregate[partner] = count++;
            continue;
        }
        const label other = top < 0 ? row : matrix.low[top] + matrix.high[top] - row;
        aggregate[row] = aggregate[other] >= 0 ? aggregate[other] : count++;
    }
    return count;
}

} // End anonymous namespace


aggregation::aggregation
(
    const couplings& fine,
    std::vector<scalar> strength,
    const label passes
)
:
    aggregate(fine.nRows),
    place(fine.size())
{
    std::iota(aggregate.begin(), aggregate.end(), 0);
    std::iota(place.begin(), place.end(), 0);

    for (label pass = 0; pass < passes; ++pass)
    {
        const couplings& matrix = pass ? coarse : fine;
        aggregation pairs;
        pairs.coarse.nRows = pairUp(matrix, strength, pairs.aggregate);
        pairs.connect(matrix);

        std::vector<scalar> summed(pairs.coarse.size(), 0);
        for (label i = 0; i < matrix.size(); ++i)
        {
            if (pairs.place[i] >= 0)
            {
                summed[pairs.place[i]] += strength[i];
            }
        }
        strength.swap(summed);

        for (label& one : aggregate)
        {
            one = pairs.aggregate[one];
        }
        for (label& one : place)
        {
            one = one < 0 ? -1 : pairs.place[one];
        }
        coarse = std::move(pairs.coarse);
    }
}


void aggregation::connect(const couplings& fine)
{
    const auto lower = [&](const label i)
    {
        const label a = aggregate[fine.low[i]], b = aggregate[fine.high[i]];
        return a == b ? coarse.nRows : min(a, b);
    };

    // Sort them by their lower aggregate, with the inner ones last
    std::vector<label> next(coarse.nRows + 2, 0), order(fine.size());
    for (label i = 0; i < fine.size(); ++i)
    {
        ++next[lower(i) + 1];
    }
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (label i = 0; i < fine.size(); ++i)
    {
        order[next[lower(i)]++] = i;
    }

    place.assign(fine.size(), -1);
    std::vector<label> latest(coarse.nRows, -1);
    for (label row = 0, k = 0; row < coarse.nRows; ++row)
    {
        const label first = coarse.size();
        for (; k < next[row]; ++k)
        {
            const label i = order[k];
            const label other = aggregate[fine.low[i]] + aggregate[fine.high[i]] - row;
            if (latest[other] < first)
            {
                latest[other] = coarse.size();
                coarse.low.push_back(row);
                coarse.high.push_back(other);
            }
            place[i] = latest[other];
        }
    }
}

} // End namespace richards
} // End namespace Foam
