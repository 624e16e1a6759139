/*---------------------------------------------------------------------------*\
Description
    The scalar product of two arrays on this rank.
\*---------------------------------------------------------------------------*/

#ifndef richards_dotProduct_H
#define richards_dotProduct_H

#include "label.H"
#include "scalar.H"

namespace Foam
{
namespace richards
{

//- Four partial sums, since one would wait for each addition in turn
inline scalar dotProduct(const scalar* a, const scalar* b, const label size)
{
    scalar sum[4] = {0, 0, 0, 0};
    label i = 0;

    for (; i + 4 <= size; i += 4)
    {
        for (label j = 0; j < 4; ++j)
        {
            sum[j] += a[i+j]*b[i+j];
        }
    }
    for (; i < size; ++i)
    {
        sum[0] += a[i]*b[i];
    }

    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

} // End namespace richards
} // End namespace Foam

#endif
