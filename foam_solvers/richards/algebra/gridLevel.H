/*---------------------------------------------------------------------------*\
Description
    One level of the multigrid: a matrix, and its diagonal incomplete LU
    factorisation as the smoother.
\*---------------------------------------------------------------------------*/

#ifndef richards_gridLevel_H
#define richards_gridLevel_H

#include "aggregation.H"
#include "cellGraph.H"

namespace Foam
{
namespace richards
{

class gridLevel : public coupledMatrix
{
    //- One side of the diagonal, by rows. In a sweep each row waits for the one
    //  beside it, so that coupling is kept apart, and its value in a register.
    struct triangle
    {
        std::vector<label> start, column;
        values far, beside;

        //- Of each far entry, among the pattern's couplings
        std::vector<label> coupling;

        triangle(const couplings&, const std::vector<label>& toNext, bool isUpper);
    };

    const cellGraph& graph_;

    //- By row: its coupling with the next one, or -1
    const std::vector<label> toNext_;

    //- Each row is divided by its pivot
    triangle upper_, lower_;

    //- The remainder is the diagonal less the pivot
    values inversePivot_, remainder_;

    mutable values swept_, step_, received_;

    //- Add factor*(the ghosts' couplings) x. Collective.
    void addGhosts(const values& x, const scalar factor, values& result) const;

public:

    //- To the next level; empty on the coarsest
    aggregation coarsening;

    gridLevel(const cellGraph& graph, couplings given);

    void factorise();

    //- Give the next level its sums of this one's coefficients
    void restrictTo(gridLevel& coarse) const;

    //- Collective
    void multiply(const values& x, values& product) const;

    //- Improve x by one incomplete solve, and find its product. Collective.
    void smooth(const values& source, values& x, values& product) const;
};

} // End namespace richards
} // End namespace Foam

#endif
