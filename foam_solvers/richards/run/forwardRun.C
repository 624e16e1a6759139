#include "forwardRun.H"
#include "Time.H"
#include "diagnosis.H"
#include "materialCurves.H"
#include "stateFields.H"
#include "steadyState.H"

namespace Foam
{
namespace richards
{

forwardRun::forwardRun
(
    const flowProblem& problem,
    Time& runTime,
    const List<scalarList>& held,
    const bool writesFields,
    const bool writesTrajectory
)
:
    problem_(problem),
    runTime_(runTime),
    writesFields_(writesFields),
    stepper_(problem, held),
    equation_(problem),
    ledger_(equation_),
    solver_(equation_, ledger_),
    record_(problem.graph.mesh(), equation_, ledger_),
    probes_(equation_, !writesTrajectory),
    trajectory_(equation_, runTime.path(), writesTrajectory),
    nextWrite_(writesFields && problem.writeInterval ? problem.writeInterval : VGREAT)
{
    runTime.setTime(0.0, 0);
}


void forwardRun::keep(const timeStep& step)
{
    const bool isSteady = problem_.phases[step.phase].isSteady();
    isSteady ? ledger_.settle(step) : ledger_.advance(step);
    trajectory_.append(step);
    solver_.advance();
}


void forwardRun::report(const timeStep& step, const label iterations)
{
    record_.addStep(step, iterations);
    probes_.append();

    // A steady state takes no time, but needs a folder of its own
    runTime_.setTime
    (
        problem_.phases[step.phase].isSteady()
      ? runTime_.value()*(1 + 1e-9) + 1e-9
      : record_.time(step),
        runTime_.timeIndex() + 1
    );
    Info<< "Time = " << runTime_.timeName() << nl
        << "Solving for h, deltaT = " << step.length()
        << ", nonlinear iterations " << iterations
        << ", linear iterations " << solver_.linearIterations() << nl << endl;
}


void forwardRun::march(const label phase)
{
    stepper_.begin(phase, problem_.phases[phase]);
    while (!stepper_.finished())
    {
        const timeStep step = stepper_.propose(nextWrite_ - record_.phaseStart());
        if (!solver_.solve(step))
        {
            Info<< "No convergence in a step of " << step.length() << nl;
            if (!stepper_.cut(step))
            {
                giveUp(equation_, step);
            }
            continue;
        }
        if (!stepper_.accept(step, ledger_.deviations(step), solver_.iterations()))
        {
            continue;
        }

        checkPossible(equation_, step);
        keep(step);
        report(step, solver_.iterations());
        if (runTime_.value() >= nextWrite_*(1 - 1e-9))
        {
            nextWrite_ += problem_.writeInterval;
            writeFields(equation_);
        }
    }
}


void forwardRun::solvePhase(const label phase)
{
    solver_.begin(phase);
    if (problem_.phases[phase].isSteady())
    {
        const steadyState steady
        (
            phase, equation_, solver_, [this](const timeStep& step) { keep(step); }
        );
        report(steady.lastStep(), steady.iterations());
    }
    else
    {
        march(phase);
    }

    record_.endPhase(phase);
    if (writesFields_)
    {
        writeFields(equation_);
    }
}


void forwardRun::finish()
{
    if (writesFields_)
    {
        writeCurves(equation_);
    }
    probes_.finish();
    trajectory_.finish(record_.clocks());
    record_.finish();
}

} // End namespace richards
} // End namespace Foam
