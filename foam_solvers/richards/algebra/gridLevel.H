/*---------------------------------------------------------------------------*\
Description
    One level of the multigrid: a matrix by rows, and its incomplete factorisation.
\*---------------------------------------------------------------------------*/

#ifndef richards_gridLevel_H
#define richards_gridLevel_H

#include "aggregation.H"
#include "cellGraph.H"

namespace Foam
{
namespace richards
{

class gridLevel
{
public:

    typedef std::vector<scalar> values;

    //- Couples a row to the value that a ghost's rank sends
    struct ghostEntry
    {
        label ghost;
        label row;
        scalar value;
    };

    const couplings pattern;

    // The matrix. The couplings are in the pattern's order.
    values diagonal, upper, lower;
    std::vector<ghostEntry> ghosts;

    //- By ghost: the row whose value is sent across its face, or -1
    std::vector<label> sent;

    //- To the next level; empty on the coarsest
    aggregation coarsening;

private:

    const cellGraph& graph_;

    // The lower triangle by rows, and each coupling's place in it
    std::vector<label> upperStart_, lowerStart_, lowerColumn_, lowerPlace_;
    values lowerByRow_;

    values inversePivot_, remainder_;
    mutable values swept_, step_, received_;

    //- Add factor*(the ghosts' couplings) x. Collective.
    void addGhosts(const values& x, const scalar factor, values& result) const;

public:

    gridLevel(const cellGraph& graph, couplings given);

    label size() const { return pattern.nRows; }

    void factorise();

    //- Give the next level its sums of this one's coefficients
    void restrictTo(gridLevel& coarse) const;

    //- Improve x by one incomplete solve, and find its product. Collective.
    void smooth(const values& source, values& x, values& product) const;
};

} // End namespace richards
} // End namespace Foam

#endif
