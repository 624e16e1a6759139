/*---------------------------------------------------------------------------*\
Application
    richardsAdjointFoam

Description
    The exact derivatives of richardsFoam's functions by the densities: the
    discrete adjoint of the very steps that it took (see adjointSweep.H).
    All functions share one backward sweep, with its assembly and factorisation.

    Reads
        the case, as richardsFoam does, and its trajectory

    Writes
        0/sensitivity.<function>.<material>
            the derivative by the density in each cell, in SI units
\*---------------------------------------------------------------------------*/

#include "Time.H"
#include "argList.H"
#include "polyMesh.H"
#include "sigFpe.H"

#include "adjointSweep.H"
#include "fieldIO.H"
#include "requests.H"
#include "stopwatch.H"
#include "trajectory.H"

using namespace Foam;
using namespace Foam::richards;

static void sweepBack(const flowProblem& problem, const Time& runTime)
{
    richardsEquation equation(problem);
    linearSolver linear(equation.matrix());
    trajectoryReader trajectory(equation, runTime.path());

    PtrList<adjointSweep> sweeps(problem.functions.size());
    label lastPhase = -1;

    forAll(sweeps, i)
    {
        sweeps.set
        (
            i,
            new adjointSweep(equation, problem.functions[i], trajectory.clocks())
        );
        lastPhase = max(lastPhase, problem.functions[i].phase);
    }

    Info<< "Starting backward time loop\n" << endl;

    while (!trajectory.atStart())
    {
        const timeStep step = trajectory.stepBack();

        if (step.phase > lastPhase)
        {
            continue;
        }

        Info<< "Phase " << problem.phases[step.phase].name
            << ", time = " << step.end << nl;

        equation.assemble(step, true);
        linear.reset(true, problem.phases[step.phase].isSteady());

        for (adjointSweep& sweep : sweeps)
        {
            const label iterations = sweep.stepBack(step, linear);

            Info<< "Solving for the adjoint of " << sweep.function().name
                << ", linear iterations " << iterations << nl;
        }

        Info<< endl;
    }

    equation.rewindToStart();

    for (adjointSweep& sweep : sweeps)
    {
        sweep.finish();

        forAll(problem.medium.materials(), i)
        {
            writeCellValues
            (
                problem.graph.mesh(),
                "sensitivity." + sweep.function().name + '.'
              + problem.medium.materials()[i].name(),
                dimVolume,
                sweep.sensitivity(i)
            );
        }
    }
}


int main(int argc, char *argv[])
{
    argList::addNote("Sensitivities of richardsFoam's functions");
    argList::noFunctionObjects();
    requests::addOption();

    #include "setRootCase.H"
    #include "createTime.H"

    // Steep laws overflow at their ends, harmlessly
    sigFpe::unset(false);

    // Files keep every digit; the log need not
    Sout.precision(8);

    const polyMesh mesh
    (
        IOobject(polyMesh::defaultRegion, "0", runTime, IOobject::MUST_READ)
    );

    flowProblem problem(mesh);

    for (requests task(args); task.next();)
    {
        problem.readDesign();
        sweepBack(problem, runTime);

        stopwatch::report();
        runTime.printExecutionTime(Info);
        Info<< "End\n" << endl;
    }

    return 0;
}
