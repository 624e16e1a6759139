/*---------------------------------------------------------------------------*\
Description
    Sums over all ranks, several to a message.
\*---------------------------------------------------------------------------*/

#ifndef richards_sumOverRanks_H
#define richards_sumOverRanks_H

#include "Pstream.H"
#include "PstreamReduceOps.H"
#include "scalarField.H"
#include "vector2D.H"

namespace Foam
{
namespace richards
{

inline void sumOverRanks(scalar& a)
{
    reduce(a, sumOp<scalar>());
}


inline void sumOverRanks(scalar& a, scalar& b)
{
    vector2D both(a, b);
    reduce(both, sumOp<vector2D>());
    a = both.x();
    b = both.y();
}

inline void sumOverRanks(scalarField& values)
{
    reduce(values, sumOp<scalarField>());
}

} // End namespace richards
} // End namespace Foam

#endif
