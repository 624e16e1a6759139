/*---------------------------------------------------------------------------*\
Description
    One step of the variable-step backward difference formula, as a balance:

        gain = carry*(the gain in the step before) + implicitTime*(inflow rate)

    With carry = 0 this is implicit Euler. Cells and patches follow the same
    rule, so what a patch lets in is exactly what the cells gain.
\*---------------------------------------------------------------------------*/

#ifndef richards_timeStep_H
#define richards_timeStep_H

#include "label.H"
#include "scalar.H"

namespace Foam
{
namespace richards
{

struct timeStep
{
    label phase;

    //- Since the phase began [s]
    scalar start;
    scalar end;

    //- Of the step before; 0 after a jump in a boundary value [s]
    scalar previousLength;

    scalar carry;
    scalar implicitTime;    // [s]

    static timeStep after
    (
        const label phase,
        const scalar start,
        const scalar end,
        const scalar previousLength,
        const bool secondOrder
    )
    {
        timeStep step{phase, start, end, previousLength, 0, end - start};

        // A far longer step would magnify the last one's gain, and starts afresh
        if (secondOrder && step.length() < 5*previousLength)
        {
            const scalar ratio = step.length()/previousLength;
            step.carry = sqr(ratio)/(1 + 2*ratio);
            step.implicitTime *= (1 + ratio)/(1 + 2*ratio);
        }
        return step;
    }

    scalar length() const { return end - start; }
    scalar middle() const { return (start + end)/2; }
};

} // End namespace richards
} // End namespace Foam

#endif
