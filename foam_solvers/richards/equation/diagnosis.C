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
    return
        "In phase " + equation.problem().phases[step.phase].name + ", "
      + Foam::name(step.end) + " s after its start: ";
}


//- The patch whose prescribed flux has driven a head beyond a bound, or -1
label forcingPatch(const richardsEquation& equation, const scalar bound)
{
    label patch = -1;

    for (const richardsEquation::openFace& open : equation.openFaces())
    {
        if
        (
            open.flow.by == faceInflow::prescribed
         && open.flow.value*bound > 0
         && equation[open.face->cell].h/bound > 1
        )
        {
            patch = max(patch, open.patch);
        }
    }
    reduce(patch, maxOp<label>());

    return patch;
}

} // End anonymous namespace


void checkPossible(const richardsEquation& equation, const timeStep& step)
{
    const flowProblem& problem = equation.problem();

    label patch = forcingPatch(equation, highestHead);
    if (patch >= 0)
    {
        scalar liquid = 0, pores = 0;
        forAll(problem.graph.volumes(), cell)
        {
            liquid += equation.liquid(cell);
            pores += problem.graph.volumes()[cell]*problem.medium.porosity(cell);
        }
        sumOverRanks(liquid, pores);

        FatalErrorInFunction
            << when(equation, step).c_str()
            << "the flux into patch " << problem.graph.patchNames()[patch]
            << " is impossible, because "
            <<
            (
                liquid > 0.999*pores
              ? "the domain is full (saturated) and the liquid has no way out"
              : "the material cannot carry it away"
            )
            << ". The head has passed " << highestHead << " m. Give the flux a"
            << " maxHead, lower it, or open an outlet" << exit(FatalError);
    }

    patch = forcingPatch(equation, lowestHead);
    if (patch >= 0)
    {
        FatalErrorInFunction
            << when(equation, step).c_str()
            << "the flux out of patch " << problem.graph.patchNames()[patch]
            << " is impossible, because the material there has run dry."
            << " Give the flux a minHead, or lower it" << exit(FatalError);
    }
}


void giveUp(const richardsEquation& equation, const timeStep& step)
{
    checkPossible(equation, step);

    FatalErrorInFunction
        << when(equation, step).c_str()
        << "the iteration did not converge, even in a step of " << step.length()
        << " s. Check the material laws and boundary values, or try"
        << " faceConductivity upwind, a finer mesh or a higher maxIterations"
        << " in numerics" << exit(FatalError);
}

} // End namespace richards
} // End namespace Foam
