/*---------------------------------------------------------------------------*\
Description
    Keeps the cross flow of a skewed face from drawing on a cell that has nothing
    to give, as ahead of a front.

    A cell's supply, K + (the integral of K)/(its least half width), bounds the
    flux of any field whose integral of K stays positive in the cell. Up to that
    beyond the two-point flow, the flow passes as it is. Past it, the flow levels
    off smoothly at twice as much.
\*---------------------------------------------------------------------------*/

#ifndef richards_outflowLimit_H
#define richards_outflowLimit_H

#include "scalar.H"

namespace Foam
{
namespace richards
{

struct outflowLimit
{
    struct slopes
    {
        scalar twoPoint;
        scalar cross;
        scalar supply;  // of the cell that gives
    };

    //- Into the owner [m3/s]
    scalar flow;

    slopes by;

    outflowLimit
    (
        const scalar twoPoint,
        const scalar cross,
        const scalar ownSupply,
        const scalar neiSupply
    )
    :
        flow(twoPoint + cross),
        by{1, 1, 0}
    {
        const scalar way = sign(flow);
        const bool alongTwoPoint = way*twoPoint > 0;
        const scalar bound =
            (flow < 0 ? ownSupply : neiSupply) + alongTwoPoint*way*twoPoint;

        if (mag(flow) > bound)
        {
            const scalar ratio = bound/mag(flow);
            const scalar byBound = 2 - 2*ratio;

            flow = way*bound*(2 - ratio);
            by = {sqr(ratio) + alongTwoPoint*byBound, sqr(ratio), way*byBound};
        }
    }
};

} // End namespace richards
} // End namespace Foam

#endif
