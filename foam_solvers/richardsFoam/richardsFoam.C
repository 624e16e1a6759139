/*---------------------------------------------------------------------------*\
Application
    richardsFoam

Description
    Unsaturated flow through a mixture of porous materials:

        d(phi theta(h))/dt = div(K(h) grad(h + z)) - sinks - d(gel)/dt

    Reads
        0/h                 pressure head [m]
        0/rho.<material>    densities, which sum to 1 [-]
        constant/materialProperties, system/richardsDict

    Writes
        h [m], saturation [-] and waterContent [-] at the end of each phase,
        and the other fields of stateFields.H
        postProcessing/richardsFoam: volumes over time, and the functions [m3]
        trajectory: every step, for richardsAdjointFoam
\*---------------------------------------------------------------------------*/

#include "Time.H"
#include "argList.H"
#include "polyMesh.H"
#include "sigFpe.H"

#include "forwardRun.H"
#include "heldSteps.H"
#include "meshSurvey.H"
#include "refineCells.H"
#include "requests.H"
#include "stopwatch.H"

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
    argList::addBoolOption("noTrajectory", "Store probes, and not the adjoint's steps");
    requests::addOption();
    argList::addBoolOption("reread", "In a later task: read more than the design");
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

    autoPtr<flowProblem> problem;
    for (requests task(args); task.next();)
    {
        if (problem && !task.found("reread"))
        {
            problem->readDesign();
        }
        else
        {
            problem.reset(new flowProblem(mesh));
        }

        const label lastPhase =
            task.found("lastPhase")
          ? problem->phaseIndex(task["lastPhase"])
          : problem->phases.size() - 1;
        forwardRun run
        (
            *problem,
            runTime,
            task.found("steps")
          ? readHeldSteps(runTime.globalPath()/task["steps"])
          : List<scalarList>(),
            !task.found("noFields"),
            !task.found("noTrajectory")
        );

        Info<< "Starting time loop\n" << endl;

        for (label phase = 0; phase <= lastPhase; ++phase)
        {
            Info<< "Phase " << problem->phases[phase].name << nl << endl;
            run.solvePhase(phase);
            runTime.printExecutionTime(Info);
        }
        run.finish();

        stopwatch::report();
        Info<< "\nEnd\n" << endl;
    }

    return 0;
}
