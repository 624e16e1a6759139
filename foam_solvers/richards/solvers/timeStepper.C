#include "timeStepper.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{
namespace
{

typedef numericalControls::stepRule stepRule;

//- The backward formula is stable while steps grow by less than 1 + sqrt(2)
constexpr scalar largestGrowth = 2;

//- After a jump the error falls only as the root of the step. A step this
//  much shorter than the interval is accepted as it is.
constexpr scalar shortestStart = 1e-4;

//- Between two breakpoints, and more for each share of the way that is done.
//  Beyond these the solve only crawls.
constexpr scalar mostCuts = 1000, cutsOnTheWay = 50000;

//- The local error for each unit of unforeseen gain
constexpr scalar errorConstant = 0.25;

//- The local error allowed, in units of timeTolerance. A patch's errors add up
//  from step to step. The cells' mostly lie in a passing front, and heal.
constexpr scalar patchAllowance = 0.05;
constexpr scalar cellAllowance = 4;

} // End anonymous namespace


timeStepper::timeStepper
(
    const flowProblem& problem,
    const List<scalarList>& held
)
:
    controls_(problem.controls),
    held_(held),
    negligible_(0),
    nSteps_(0),
    nCuts_(0),
    usualInterval_(GREAT),
    yardsticks_(1 + problem.accounts.size(), yardstick{0, 0})
{
    for (const scalar volume : problem.graph.volumes())
    {
        negligible_ += 1e-11*volume;
    }
    sumOverRanks(negligible_);
}


void timeStepper::begin(const label index, const flowPhase& phase)
{
    phase_ = index;
    duration_ = phase.duration;
    time_ = 0;
    breakpoints_ = phase.breakpoints();
    nextBreakpoint_ = 0;
    lastBreakpoint_ = 0;

    givenEnds_.clear();
    nextGiven_ = 0;

    if (index < held_.size())
    {
        givenEnds_ = held_[index];
    }
    else if (held_.size())
    {
        FatalErrorInFunction
            << "No steps are given for phase " << phase.name
            << exit(FatalError);
    }
    else if (follows(stepRule::graded))
    {
        givenEnds_.setSize(controls_.gradedSteps);
        forAll(givenEnds_, k)
        {
            givenEnds_[k] = duration_*sqr(scalar(k + 1)/givenEnds_.size());
        }
    }

    restart();
}


void timeStepper::restart()
{
    previousLength_ = 0;
    ceiling_ = VGREAT;
    wanted_ = VGREAT;

    if (givenEnds_.empty())
    {
        const bool informed =
            follows(stepRule::error) && yardsticks_[0].usual > 0;
        wanted_ = informed ? 0.02*interval() : shortestFirstStep();
    }
}


scalar timeStepper::shortestFirstStep() const
{
    // What a short shower began may be over early in a long rest
    return shortestStart*min(interval(), 30*usualInterval_);
}


timeStep timeStepper::propose(const scalar latest) const
{
    scalar goal = breakpoints_[nextBreakpoint_].time;
    if
    (
        nextGiven_ < givenEnds_.size()
     && givenEnds_[nextGiven_] < goal - 1e-13*goal
    )
    {
        goal = givenEnds_[nextGiven_];
    }

    if (latest < goal - 1e-9*goal)
    {
        goal = latest;
    }

    // Equal steps up to the goal leave no sliver before it
    const scalar longest = min(min(wanted_, ceiling_), controls_.maxDeltaT);
    const scalar n = std::ceil((goal - time_)/longest - 1e-6);
    const scalar end = n > 1 ? time_ + (goal - time_)/n : goal;

    return
        timeStep::after(phase_, time_, end, previousLength_, controls_.secondOrder);
}


bool timeStepper::cut(const timeStep& step)
{
    ceiling_ = step.length()/4;

    const scalar done = (time_ - lastBreakpoint_)/interval();

    return
        ++nCuts_ <= mostCuts + done*cutsOnTheWay
     && ceiling_ > 1e-13*max(time_, 1e-3*interval());
}


scalar timeStepper::onLadder(const scalar length) const
{
    const scalar rung = std::round(4*std::log2(length/interval()));

    return interval()*std::exp2(rung/4);
}


scalar timeStepper::errorRatio
(
    const timeStep& step,
    const UList<stepDeviation>& deviations
) const
{
    // What will have moved by the next breakpoint, if it goes as the root of
    // time. The bound keeps a short transient in a long interval resolved.
    const scalar outlook =
        min(std::sqrt(interval()/(step.end - lastBreakpoint_)), scalar(30));

    const auto expected = [&](const label i)
    {
        const yardstick& stick = yardsticks_[i];
        return max
        (
            outlook*(stick.sinceBreakpoint + deviations[i].moved),
            stick.usual*min(interval()/usualInterval_, scalar(1))
        );
    };

    // Where saturated ground only passes liquid on, the cells' gains are just
    // what the iterations left over, and no shorter step would improve them
    scalar noise = 0;
    for (label i = 1; i < deviations.size(); ++i)
    {
        noise += 4*controls_.tolerance*deviations[i].moved;
    }

    scalar ratio = 0;
    forAll(deviations, i)
    {
        // A patch that carries next to nothing is judged with the cells
        const scalar volume =
            i == 0
          ? cellAllowance*expected(0)
          : patchAllowance*max(expected(i), 0.1*expected(0));

        ratio = max
        (
            ratio,
            errorConstant*deviations[i].unforeseen
           /max(controls_.timeTolerance*volume + negligible_, i ? 0 : noise)
        );
    }

    return ratio;
}


bool timeStepper::accept
(
    const timeStep& step,
    const UList<stepDeviation>& deviations,
    const label iterations
)
{
    if (follows(stepRule::error))
    {
        const scalar ratio = errorRatio(step, deviations) + SMALL;
        const bool first = previousLength_ == 0;
        const scalar shortest = (first ? 1 : 1e-3)*shortestFirstStep();

        if (ratio > 2 && step.length() > 1.01*shortest)
        {
            const scalar factor = first ? 0.8/ratio : 0.8/std::sqrt(ratio);
            wanted_ = max(onLadder(step.length()*max(factor, 0.02)), shortest);
            return false;
        }

        const scalar factor =
            0.9*std::pow(ratio, step.carry > 0 ? -1.0/3 : -0.5);
        wanted_ = onLadder
        (
            step.length()*min(max(factor, first ? 1 : 0.5), largestGrowth)
        );
    }
    else if (follows(stepRule::iterationCount))
    {
        wanted_ =
            min(wanted_, ceiling_)
           *(iterations < 6 ? 1.5 : iterations <= 20 ? 1.1 : 1/1.1);
        wanted_ = min(wanted_, duration_);
        ceiling_ = VGREAT;
    }

    if (++nSteps_ > controls_.maxSteps)
    {
        FatalErrorInFunction
            << "The flow needs more than " << controls_.maxSteps << " time"
            << " steps. Raise maxSteps, or loosen timeTolerance or maxDeltaT,"
            << " in numerics" << exit(FatalError);
    }

    pass(step, deviations);

    return true;
}


void timeStepper::pass
(
    const timeStep& step,
    const UList<stepDeviation>& deviations
)
{
    time_ = step.end;
    previousLength_ = step.length();
    ceiling_ = min(1.5*ceiling_, GREAT);

    while
    (
        nextGiven_ < givenEnds_.size()
     && givenEnds_[nextGiven_] <= time_ + 1e-13*time_
    )
    {
        ++nextGiven_;
    }

    forAll(yardsticks_, i)
    {
        yardsticks_[i].sinceBreakpoint += deviations[i].moved;
    }

    const breakpoint next = breakpoints_[nextBreakpoint_];
    if (time_ < next.time)
    {
        return;
    }

    const scalar weight = usualInterval_ < GREAT ? 0.2 : 1;

    usualInterval_ = (1 - weight)*usualInterval_ + weight*interval();
    for (yardstick& stick : yardsticks_)
    {
        stick = {0, (1 - weight)*stick.usual + weight*stick.sinceBreakpoint};
    }

    lastBreakpoint_ = time_;
    nCuts_ = 0;
    ++nextBreakpoint_;

    if (next.jump && !finished())
    {
        restart();
    }
}

} // End namespace richards
} // End namespace Foam
