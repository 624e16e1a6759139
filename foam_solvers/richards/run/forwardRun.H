/*---------------------------------------------------------------------------*\
Description
    One solve of a problem from t = 0, phase by phase, with all that it writes.
\*---------------------------------------------------------------------------*/

#ifndef richards_forwardRun_H
#define richards_forwardRun_H

#include "flowRecord.H"
#include "nonlinearSolver.H"
#include "probeSeries.H"
#include "timeStepper.H"
#include "trajectory.H"

namespace Foam
{

class Time;

namespace richards
{

class forwardRun
{
    const flowProblem& problem_;
    Time& runTime_;
    const bool writesFields_;

    timeStepper stepper_;
    richardsEquation equation_;
    liquidLedger ledger_;
    nonlinearSolver solver_;

    flowRecord record_;
    probeSeries probes_;
    trajectoryWriter trajectory_;

    //- Since t = 0 [s]
    scalar nextWrite_;

    //- Make a solved step the start of the next
    void keep(const timeStep& step);

    void report(const timeStep& step, const label iterations);
    void march(const label phase);

public:

    //- held gives the ends of the steps for each phase, or is empty. Without a
    //  trajectory for the adjoint, it records the probes. All is collective.
    forwardRun
    (
        const flowProblem& problem,
        Time& runTime,
        const List<scalarList>& held,
        const bool writesFields,
        const bool writesTrajectory
    );

    void solvePhase(const label phase);
    void finish();
};

} // End namespace richards
} // End namespace Foam

#endif
