/*---------------------------------------------------------------------------*\
Description
    The time from the start of a dose until its pond is gone.

    The step in which a pond goes says little of when it did. So the moment is
    foreseen from each of the last two steps that ended with a pond, at the rate
    at which liquid entered in them. The two are blended, which keeps the result
    continuous as the moment passes from one step into the next.
\*---------------------------------------------------------------------------*/

#ifndef richards_acquisitionClock_H
#define richards_acquisitionClock_H

#include "DynamicList.H"
#include "dictionary.H"
#include "timeStep.H"

namespace Foam
{
namespace richards
{

//- The derivative of a function by an account's total after one step
struct timedWeight
{
    label phase;
    scalar end;
    label account;
    scalar weight;
};

//- A value with all such derivatives
struct timedValue
{
    scalar value = 0;
    DynamicList<timedWeight> weights;
};

class acquisitionClock
{
    struct reading
    {
        label phase;
        scalar end;     // since the phase began [s]
        scalar time;    // since t = 0 [s]
        scalar pond;    // [m3]
        scalar inflow;  // [m3]
    };

    label phase_, lastPhase_;
    label inflow_, pond_;       // accounts
    scalar pouring_, volume_;   // [s], [m3]

    scalar start_;

    //- The latest comes first
    reading last_[3];

    //- Of the step in which the pond went, or 0 while it stands [s]
    scalar nextLength_;

    bool hasPoured(const reading& at) const
    {
        return
            at.phase > phase_
         || (at.phase == phase_ && at.end > pouring_*(1 - 1e-12));
    }

public:

    acquisitionClock() = default;

    //- Of a dose's dictionary. It stops at the end of lastPhase.
    acquisitionClock
    (
        const dictionary& dose,
        const label phase,
        const label lastPhase,
        const label inflowAccount,
        const label pondAccount
    );

    label phase() const { return phase_; }

    //- Take the accounts' totals after a step. The time is since t = 0.
    void observe(const timeStep&, const scalar time, const UList<scalar>& totals);

    bool pondIsGone() const { return nextLength_ > 0; }

    //- While the pond stands, an extrapolation [s]
    timedValue time() const;
};

} // End namespace richards
} // End namespace Foam

#endif
