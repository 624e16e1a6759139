#include "diagnosis.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{
namespace
{

//- A thousand bar [m]
constexpr scalar highestHead = 1e4;

//- Ten times the suction of oven-dry soil [m]
constexpr scalar lowestHead = -1e6;


std::string when(const richardsEquation& equation, const timeStep& step)
{
    const flowPhase& phase = equation.problem().phases[step.phase];
    if (phase.isSteady())
    {
        return "In phase " + phase.name + ", on the way to the steady state: ";
    }
    return
        "In phase " + phase.name + ", "
      + equation.problem().units.time(step.end).c_str() + " after its start: ";
}


//- A patch with a prescribed flux in this direction at a cell that passes the
//  test, or -1
template<class Test>
label forcingPatch
(
    const richardsEquation& equation,
    const scalar direction,
    const Test test
)
{
    label patch = -1;

    for (const openFace& open : equation.openFaces())
    {
        if
        (
            open.flow.by == faceInflow::prescribed
         && open.flow.value*direction > 0
         && test(open.face->cell)
        )
        {
            patch = max(patch, open.patch);
        }
    }
    reduce(patch, maxOp<label>());

    return patch;
}


void checkNotFull(const richardsEquation& equation, const timeStep& step)
{
    const flowProblem& problem = equation.problem();
    const label patch = forcingPatch
    (
        equation,
        1,
        [&](const label cell) { return equation[cell].h > highestHead; }
    );

    if (patch < 0)
    {
        return;
    }

    scalar liquid = 0, pores = 0;
    forAll(problem.graph.volumes(), cell)
    {
        liquid += problem.graph.volumes()[cell]*equation.poreContent(cell);
        pores += problem.graph.volumes()[cell]*problem.medium.porosity(cell);
    }
    sumOverRanks(liquid, pores);

    FatalErrorInFunction
        << when(equation, step).c_str() << "the flux into patch "
        << problem.graph.patchNames()[patch] << " is impossible, because "
        <<
        (
            liquid > 0.999*pores
          ? "the domain is full (saturated) and the liquid has no way out"
          : "the material cannot carry it away"
        )
        << ". The head has passed " << problem.units.length(highestHead)
        << ". Give the flux a maxHead, lower it, or open an outlet"
        << exit(FatalError);
}


void checkNotDry
(
    const richardsEquation& equation,
    const timeStep& step,
    const bool failed
)
{
    const label patch = forcingPatch
    (
        equation,
        -1,
        [&](const label cell)
        {
            return
                equation[cell].h < (failed ? 1e-3 : 1)*lowestHead
             || (failed && equation.isEmpty(cell));
        }
    );

    if (patch >= 0)
    {
        FatalErrorInFunction
            << when(equation, step).c_str() << "the flux out of patch "
            << equation.problem().graph.patchNames()[patch]
            << " is impossible, because the material there has run dry."
            << " Give the flux a minHead, or lower it" << exit(FatalError);
    }
}

} // End anonymous namespace


void checkPossible(const richardsEquation& equation, const timeStep& step)
{
    checkNotFull(equation, step);
    checkNotDry(equation, step, false);
}


void giveUp(const richardsEquation& equation, const timeStep& step)
{
    checkNotFull(equation, step);
    checkNotDry(equation, step, true);

    FatalErrorInFunction
        << when(equation, step).c_str()
        << "the iteration did not converge, even in a step of "
        << equation.problem().units.time(step.length())
        << ". Check the material laws and boundary values, or try a finer or"
        << " less skewed mesh, or a higher maxIterations in numerics"
        << exit(FatalError);
}

} // End namespace richards
} // End namespace Foam
