#include "acquisitionClock.H"
#include "dual.H"
#include "scalarList.H"

namespace Foam
{
namespace richards
{

acquisitionClock::acquisitionClock
(
    const dictionary& dose,
    const label phase,
    const label lastPhase,
    const label inflowAccount,
    const label pondAccount
)
:
    phase_(phase),
    lastPhase_(lastPhase),
    inflow_(inflowAccount),
    pond_(pondAccount),
    pouring_(dose.get<scalarList>("times").last()),
    volume_(dose.get<scalarList>("values").first()*pouring_),
    start_(0),
    nextLength_(0)
{
    std::fill_n(last_, 3, reading{-1, 0, 0, 0, 0});
}


void acquisitionClock::observe
(
    const timeStep& step,
    const scalar time,
    const UList<scalar>& totals
)
{
    if (pondIsGone() || step.phase > lastPhase_)
    {
        return;
    }
    if (step.phase < phase_)
    {
        start_ = time;
    }

    const reading now{step.phase, step.end, time, totals[pond_], totals[inflow_]};
    const bool gone = hasPoured(now) && now.pond < 1e-10*volume_;
    if (gone)
    {
        nextLength_ = step.length();
    }
    if (!gone || !hasPoured(last_[0]))
    {
        std::copy_backward(last_, last_ + 2, last_ + 3);
        last_[0] = now;
    }
}


timedValue acquisitionClock::time() const
{
    timedValue result;
    result.value = pouring_;
    if (last_[0].pond < 1e-10*volume_ || !hasPoured(last_[0]))
    {
        return result;
    }

    // By the ponds of the last two readings, and the inflows of all three
    typedef dual<5> number;
    const auto inflow = [&](const label i)
    {
        return number::variable(last_[i].inflow, 2 + i);
    };
    const auto wait = [&](const label i)
    {
        const number rate =
            (inflow(i) - inflow(i + 1))/(last_[i].time - last_[i + 1].time);
        const scalar trickle = 0.01*volume_/(last_[i].time - start_);
        const number left =
            number::variable(last_[i].pond, i)/greater(rate, trickle);

        // It may also have run off or evaporated
        const scalar known = last_[0].time - last_[i].time + 2*nextLength_;
        return pondIsGone() ? lesser(left, known) : left;
    };

    number time = wait(0);
    if (hasPoured(last_[1]))
    {
        const scalar length = last_[0].time - last_[1].time;
        const number trust =
            lesser(2*time/(pondIsGone() ? nextLength_ : length), 1);
        time = trust*time + (1 - trust)*(wait(1) - length);
    }

    result.value = last_[0].time - start_ + time.value;
    for (label i = 0; i < 5; ++i)
    {
        const reading& at = last_[i < 2 ? i : i - 2];
        result.weights.append
        (
            timedWeight{at.phase, at.end, i < 2 ? pond_ : inflow_, time.by[i]}
        );
    }
    return result;
}

} // End namespace richards
} // End namespace Foam
