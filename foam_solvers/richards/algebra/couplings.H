/*---------------------------------------------------------------------------*\
Description
    A sparse matrix whose pattern is symmetric, as each rank holds its part.
\*---------------------------------------------------------------------------*/

#ifndef richards_couplings_H
#define richards_couplings_H

#include "label.H"
#include "scalar.H"

#include <vector>

namespace Foam
{
namespace richards
{

//- The couplings of a matrix, each once, sorted by their lower row
struct couplings
{
    label nRows;
    std::vector<label> low, high;

    label size() const { return low.size(); }
};


struct coupledMatrix
{
    typedef std::vector<scalar> values;

    //- Couples a row to the value that a ghost's rank sends
    struct ghostEntry
    {
        label ghost;
        label row;
        scalar value;
    };

    const couplings pattern;

    //- The couplings are in the pattern's order
    values diagonal, upper, lower;

    std::vector<ghostEntry> ghosts;

    //- By ghost: the row whose value is sent across its face, or -1
    std::vector<label> sent;

    coupledMatrix(couplings given, const label nGhosts)
    :
        pattern(std::move(given)),
        diagonal(pattern.nRows),
        upper(pattern.size()),
        lower(pattern.size()),
        sent(nGhosts, -1)
    {}

    label size() const { return pattern.nRows; }
};

} // End namespace richards
} // End namespace Foam

#endif
