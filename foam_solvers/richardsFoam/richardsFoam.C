/*---------------------------------------------------------------------------*\
Application
    richardsFoam

Description
    Unsaturated flow through a mixture of porous materials:

        d(phi theta(h))/dt = div(K(h) grad(h + z))

    Reads
        0/h                 pressure head [m]
        0/rho.<material>    densities, which sum to 1 [-]
        constant/materialProperties, system/richardsDict

    Writes
        h [m], saturation [-] and waterContent [-] at the end of each phase
        postProcessing/richardsFoam: volumes over time, and the functions [m3]
        trajectory: every step, for richardsAdjointFoam
\*---------------------------------------------------------------------------*/

#include "Time.H"
#include "argList.H"
#include "polyMesh.H"
#include "sigFpe.H"

#include "diagnosis.H"
#include "flowRecord.H"
#include "heldSteps.H"
#include "meshSurvey.H"
#include "nonlinearSolver.H"
#include "refineCells.H"
#include "stopwatch.H"
#include "timeStepper.H"
#include "trajectory.H"

using namespace Foam;
using namespace Foam::richards;

//- Whether an option asked for work on the mesh in place of a solve
static bool doMeshTask(const argList& args, polyMesh& mesh)
{
    if (args.found("refine"))
    {
        refineCells(mesh);
    }
    else if (args.found("survey"))
    {
        writeSurvey(mesh, args.get<vector>("survey"));
    }
    else if (args.found("geometry"))
    {
        writeGeometry(mesh);
    }

    return args.count({"refine", "survey", "geometry"});
}


int main(int argc, char *argv[])
{
    argList::addNote("Unsaturated flow through a mixture of porous materials");
    argList::noFunctionObjects();
    argList::addOption("steps", "file", "Hold the time steps listed in a file");
    argList::addOption("lastPhase", "name", "Stop after this phase");
    argList::addBoolOption("noFields", "Write no fields");
    argList::addBoolOption("noTrajectory", "Store nothing for the adjoint");
    argList::addBoolOption("geometry", "Only write the mesh's geometry");
    argList::addOption("survey", "down", "As -geometry, with faces and depths");
    argList::addBoolOption("refine", "Only split the mesh's cells");

    #include "setRootCase.H"
    #include "createTime.H"

    // Steep laws overflow at their ends, and a diverging step is simply cut
    sigFpe::unset(false);

    // Files keep every digit; the log need not
    Sout.precision(8);

    polyMesh mesh
    (
        IOobject(polyMesh::defaultRegion, "0", runTime, IOobject::MUST_READ)
    );

    if (doMeshTask(args, mesh))
    {
        Info<< "End\n" << endl;
        return 0;
    }

    const flowProblem problem(mesh);
    const label lastPhase = problem.phaseIndex
    (
        args.getOrDefault<word>("lastPhase", problem.phases.last().name)
    );

    timeStepper stepper
    (
        problem,
        args.found("steps")
      ? readHeldSteps(runTime.globalPath()/args.get<fileName>("steps"))
      : List<scalarList>()
    );

    richardsEquation equation(problem);
    liquidLedger ledger(equation);
    nonlinearSolver solver(equation, ledger);
    flowRecord record(mesh, equation, ledger);
    trajectoryWriter trajectory
    (
        equation, runTime.path(), !args.found("noTrajectory")
    );

    Info<< "Starting time loop\n" << endl;

    for (label phase = 0; phase <= lastPhase; ++phase)
    {
        Info<< "Phase " << problem.phases[phase].name << nl << endl;

        stepper.begin(phase, problem.phases[phase]);
        solver.begin(problem.phases[phase]);

        while (!stepper.finished())
        {
            const timeStep step = stepper.propose();

            if (!solver.solve(step))
            {
                Info<< "No convergence in a step of " << step.length() << nl;

                if (!stepper.cut(step))
                {
                    giveUp(equation, step);
                }
                continue;
            }

            const label iterations = solver.iterations();

            if (!stepper.accept(step, ledger.deviations(step), iterations))
            {
                continue;
            }

            checkPossible(equation, step);
            solver.advance();
            ledger.advance(step);
            trajectory.append(step);
            record.addStep(step, iterations);

            runTime.setTime(record.time(step), runTime.timeIndex() + 1);

            Info<< "Time = " << runTime.timeName() << nl
                << "Solving for h, deltaT = " << step.length()
                << ", nonlinear iterations " << iterations
                << ", linear iterations " << solver.linearIterations()
                << nl << endl;
        }

        record.endPhase(phase);

        if (!args.found("noFields"))
        {
            record.writeFields();
        }

        runTime.printExecutionTime(Info);
    }

    if (!args.found("noFields"))
    {
        record.writeCurves();
    }

    trajectory.finish();
    record.finish();
    stopwatch::report();

    Info<< "\nEnd\n" << endl;

    return 0;
}
