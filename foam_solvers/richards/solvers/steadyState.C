#include "steadyState.H"
#include "anchoring.H"
#include "diagnosis.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{
namespace
{

//- Far beyond the age of the earth. In such a step no storage counts [s]
constexpr scalar endless = 1e25;

//- Lengthening the step takes about a hundred
constexpr label mostDirectIterations = 30;

//- Tenfolds of the time that a trickle may take to outweigh the storage
constexpr label mostBeyondRest = 5;

constexpr label stepsPerTenfold = 12;

} // End anonymous namespace


steadyState::steadyState
(
    const label phase,
    const richardsEquation& equation,
    nonlinearSolver& solver,
    const keeper& keep
)
:
    phase_(phase),
    equation_(equation),
    solver_(solver),
    keep_(keep),
    iterations_(0),
    failures_(0),
    beyondRest_(0),
    before_(liquid()),
    earlier_(before_),
    lastChange_(0)
{
    scalarList heads(before_.size());
    forAll(heads, cell)
    {
        heads[cell] = equation_[cell].h;
    }

    if (equation.mix().nStates() || !(directly(heads) || inOneStep(heads)))
    {
        earlier_ = before_;
        lastChange_ = failures_ = beyondRest_ = 0;
        byMarching();
    }
}


scalarList steadyState::liquid() const
{
    scalarList all(equation_.problem().graph.nCells());
    forAll(all, cell)
    {
        all[cell] = equation_.liquid(cell);
    }
    return all;
}


bool steadyState::trySolve(const scalarList& guess)
{
    const bool solved = solver_.solve(step_, guess);
    iterations_ += solver_.iterations();
    failures_ += !solved;
    if (solved)
    {
        checkPossible(equation_, step_);
    }
    return solved;
}


bool steadyState::isReached()
{
    const flowProblem& problem = equation_.problem();
    const scalarList now(liquid());

    scalar change = 0, gained = 0, all = 0, passed = 0;
    forAll(now, cell)
    {
        change += mag(now[cell] - earlier_[cell]);
        gained += mag(now[cell] - before_[cell]);
        all += now[cell];
    }
    forAll(problem.accounts, i)
    {
        passed +=
            step_.length()*mag(problem.accounts[i].sign()*equation_.rates()[i]);
    }
    sumOverRanks(change, gained);
    sumOverRanks(all, passed);
    Info<< "Up to " << step_.end << ", the liquid changes by " << change << nl;

    // A slow process shows as a change that is small, but grows
    const scalar tolerance = max(problem.controls.tolerance/10, 1e-9);
    const bool rests =
        (change <= tolerance*all && change < lastChange_/2)
     || (change <= solver_.rounding() && step_.end >= 1e9);
    const bool flowsHold = passed == 0 || gained <= tolerance*passed;
    earlier_ = now;
    lastChange_ = change;

    if (step_.end > endless)
    {
        FatalErrorInFunction
            << "Phase " << problem.phases[phase_].name << " has no steady state:"
            << " the liquid goes on changing. Open an outlet, or give it a"
            << " duration" << exit(FatalError);
    }
    return rests && (flowsHold || ++beyondRest_ > mostBeyondRest);
}


bool steadyState::directly(const scalarList& heads)
{
    const flowPhase& phase = equation_.problem().phases[phase_];
    if (phase.patches.empty() && phase.sinks.empty())
    {
        return false;
    }

    step_ = {phase_, 0, endless, 0, 0, endless};
    const bool solved = solver_.solve(step_, heads, mostDirectIterations);
    iterations_ += solver_.iterations();

    // At rest, or without a held head, the state depends on the liquid that was
    // there, and so long a step has lost count of that
    scalar passed = endless*equation_.traffic();
    sumOverRanks(passed);
    if (!solved || !(solver_.rounding() < 1e-3*passed) || !isAnchored(equation_))
    {
        Info<< "No steady flow was found directly" << nl;
        return false;
    }

    checkPossible(equation_, step_);
    keep_(step_);
    return true;
}


bool steadyState::inOneStep(scalarList heads)
{
    scalar reached = 1e-3, stride = 10;
    for (scalar goal = 1; true; goal *= 10)
    {
        while (reached < goal)
        {
            const scalar time = min(stride*reached, goal);
            step_ = {phase_, 0, time, 0, 0, time};
            if (trySolve(heads))
            {
                forAll(heads, cell)
                {
                    heads[cell] = equation_[cell].h;
                }
                reached = time;
                stride = solver_.iterations() < 12 ? sqr(stride) : stride;
                stride = min(stride, scalar(10));
            }
            else if ((stride = std::sqrt(time/reached)) < 1.003 || failures_ > 100)
            {
                return false;
            }
        }
        if (isReached())
        {
            keep_(step_);
            return true;
        }
    }
}


void steadyState::byMarching()
{
    scalar time = 0, previous = 0, longest = GREAT;
    for (label rung = -2*stepsPerTenfold; true; ++rung)
    {
        const scalar goal = std::pow(10.0, scalar(rung)/stepsPerTenfold);
        while (time < goal)
        {
            const scalar n = std::ceil((goal - time)/longest - 1e-6);
            const scalar end = n > 1 ? time + (goal - time)/n : goal;
            step_ = timeStep::after(phase_, time, end, previous, true);
            if (!trySolve(scalarList()))
            {
                longest = step_.length()/4;
                if (failures_ > 3000 || longest < 1e-13*goal)
                {
                    giveUp(equation_, step_);
                }
                continue;
            }

            const bool isLast =
                end == goal && rung % stepsPerTenfold == 0 && isReached();
            before_ = liquid();
            keep_(step_);
            if (isLast)
            {
                return;
            }
            time = end;
            previous = step_.length();
            longest = min(1.5*longest, VGREAT);
        }
    }
}

} // End namespace richards
} // End namespace Foam
