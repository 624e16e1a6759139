/*---------------------------------------------------------------------------*\
Description
    Groups the rows of a matrix into aggregates, by pairs and pairs of pairs.

    Two groups with the diagonals D1 and D2 and the coupling w join only if

        1/(w*(1/D1 + 1/D2))

    is small. That is a simple form of Napov and Notay's quality of an aggregate,
    which bounds the convergence whatever the coefficients. Above all, it keeps
    apart two good conductors that only a poor one connects.
\*---------------------------------------------------------------------------*/

#ifndef richards_aggregation_H
#define richards_aggregation_H

#include "couplings.H"

namespace Foam
{
namespace richards
{

struct aggregation
{
    //- Of each fine row
    std::vector<label> aggregate;

    //- Of each fine coupling among the coarse ones, or -1 within an aggregate
    std::vector<label> place;

    couplings coarse;

    aggregation() = default;

    //- Each pass pairs the aggregates of the last, where that figure allows
    aggregation(const coupledMatrix& fine, label passes, scalar worstQuality);

private:

    //- Find the places and the coarse couplings from the aggregates
    void connect(const couplings& fine);
};

} // End namespace richards
} // End namespace Foam

#endif
