#include "aggregation.H"

#include <numeric>

namespace Foam
{
namespace richards
{
namespace
{

typedef coupledMatrix::values values;

//- Each row's partner is its strongest free neighbour, unless that is far
//  weaker than its strongest of all. Then it joins the pair of that one.
//  Returns the weights of the aggregates.
values pairUp
(
    const couplings& matrix,
    const values& strength,
    const values& weight,
    const scalar worstQuality,
    std::vector<label>& aggregate
)
{
    const auto mayJoin = [&](const label i, const scalar a, const scalar b)
    {
        return a*(b/(a + b + ROOTVSMALL)) <= worstQuality*strength[i];
    };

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
    values summed;
    for (label row = 0, i = 0; row < matrix.nRows; ++row)
    {
        label partner = -1;
        scalar best = 0;
        for (; i < matrix.size() && matrix.low[i] == row; ++i)
        {
            // Near ties go to the first, which keeps the aggregates in line
            const label other = matrix.high[i];
            if
            (
                aggregate[row] < 0 && aggregate[other] < 0 && strength[i] > 1.05*best
             && mayJoin(i, weight[row], weight[other])
            )
            {
                best = strength[i];
                partner = other;
            }
        }
        if (aggregate[row] >= 0)
        {
            continue;
        }

        const label top = strongest[row];
        const label pair =
            top < 0 ? -1 : aggregate[matrix.low[top] + matrix.high[top] - row];
        if (partner >= 0 && best > strength[top]/4)
        {
            aggregate[row] = aggregate[partner] = summed.size();
            summed.push_back(weight[row] + weight[partner]);
        }
        else if (pair >= 0 && mayJoin(top, weight[row], summed[pair]))
        {
            aggregate[row] = pair;
            summed[pair] += weight[row];
        }
        else
        {
            aggregate[row] = summed.size();
            summed.push_back(weight[row]);
        }
    }
    return summed;
}

} // End anonymous namespace


aggregation::aggregation
(
    const coupledMatrix& fine,
    const label passes,
    const scalar worstQuality
)
:
    aggregate(fine.size()),
    place(fine.pattern.size())
{
    std::iota(aggregate.begin(), aggregate.end(), 0);
    std::iota(place.begin(), place.end(), 0);

    // The diagonals count without the storage, which the next step may not have
    values strength(place.size()), weight(fine.size(), 0);
    for (std::size_t i = 0; i < place.size(); ++i)
    {
        strength[i] = (mag(fine.upper[i]) + mag(fine.lower[i]))/2;
        weight[fine.pattern.low[i]] += strength[i];
        weight[fine.pattern.high[i]] += strength[i];
    }
    for (const coupledMatrix::ghostEntry& entry : fine.ghosts)
    {
        weight[entry.row] += mag(entry.value);
    }

    for (label pass = 0; pass < passes; ++pass)
    {
        const couplings& matrix = pass ? coarse : fine.pattern;
        aggregation pairs;
        weight = pairUp(matrix, strength, weight, worstQuality, pairs.aggregate);
        pairs.coarse.nRows = weight.size();
        pairs.connect(matrix);

        values summed(pairs.coarse.size(), 0);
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
