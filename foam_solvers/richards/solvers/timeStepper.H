/*---------------------------------------------------------------------------*\
Description
    Chooses the time steps of one phase after another:

        error           by the local error, against the liquid that moves
                        between two breakpoints
        iterationCount  by the nonlinear iterations, as in Wein et al.
        graded          a fixed number, ending at T (k/N)^2

    or ends them at given times, those of an earlier solve. Such held steps do
    not depend on the design, so results are smooth functions of it. Under
    every rule a step that does not converge is cut and tried again.
\*---------------------------------------------------------------------------*/

#ifndef richards_timeStepper_H
#define richards_timeStepper_H

#include "liquidLedger.H"

namespace Foam
{
namespace richards
{

class timeStepper
{
    //- The volume that the error of the cells, or of a patch, is set against
    struct yardstick
    {
        scalar sinceBreakpoint;
        scalar usual;   // between earlier breakpoints
    };

    const numericalControls& controls_;
    const List<scalarList> held_;

    //- An error that is never worth a shorter step [m3]
    scalar negligible_;

    label phase_;
    scalar duration_;
    scalar time_;

    List<breakpoint> breakpoints_;
    label nextBreakpoint_ = 0;
    scalar lastBreakpoint_;

    scalarList givenEnds_;
    label nextGiven_;

    //- The step to try next, and a bound that recovers slowly after a cut [s]
    scalar wanted_;
    scalar ceiling_;

    scalar previousLength_;
    label nSteps_;
    label nCuts_;

    //- A running mean of the time between breakpoints [s]
    scalar usualInterval_;
    List<yardstick> yardsticks_;

    bool follows(const numericalControls::stepRule rule) const
    {
        return held_.empty() && controls_.stepControl == rule;
    }

    scalar interval() const
    {
        return breakpoints_[nextBreakpoint_].time - lastBreakpoint_;
    }

    void restart();
    scalar shortestFirstStep() const;

    //- The nearest of a few lengths in each octave. Solves that differ only by
    //  their residuals, as on other numbers of ranks, then take the same steps.
    scalar onLadder(const scalar length) const;

    //- The local error as a multiple of what is allowed
    scalar errorRatio
    (
        const timeStep& step,
        const UList<stepDeviation>& deviations
    ) const;

    void pass(const timeStep& step, const UList<stepDeviation>& deviations);

public:

    //- held gives the ends of the steps for each phase, or is empty
    timeStepper(const flowProblem& problem, const List<scalarList>& held);

    void begin(const label index, const flowPhase& phase);

    bool finished() const { return nextBreakpoint_ == breakpoints_.size(); }

    //- One that ends no later than this time since the phase began
    timeStep propose(const scalar latest) const;

    //- Shorten a step that did not converge; false if it cannot be shorter
    bool cut(const timeStep& step);

    //- Whether a solved step is accurate enough; if so, move past it
    bool accept
    (
        const timeStep& step,
        const UList<stepDeviation>& deviations,
        const label iterations
    );
};

} // End namespace richards
} // End namespace Foam

#endif
