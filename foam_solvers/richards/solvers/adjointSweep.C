#include "adjointSweep.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{

adjointSweep::adjointSweep
(
    richardsEquation& equation,
    const flowFunction& function
)
:
    equation_(equation),
    function_(function),
    started_(false),
    multiplier_(equation.problem().graph.nWithGhosts(), Zero),
    worth_(function.cellWeights),
    earlierWorth_(worth_.size(), Zero),
    trend_(worth_.size(), Zero),
    repeats_(1),
    sensitivity_
    (
        multiplier_.size()*equation.problem().medium.materials().size(),
        Zero
    )
{}


label adjointSweep::solveMultiplier
(
    const timeStep& step,
    const scalarList& patchWeights
)
{
    const flowProblem& problem = equation_.problem();
    const wetRegion& region = equation_.region();
    const UList<label>& cells = region.cells();

    std::copy(worth_.begin(), worth_.end(), multiplier_.begin());
    source_.setSize(cells.size());

    scalar squared = 0;
    forAll(cells, row)
    {
        const label cell = cells[row];

        source_[row] =
            problem.graph.volumes()[cell]*equation_[cell].content.slope
           *worth_[cell];
        multiplier_[cell] += step.implicitTime*trend_[cell];
        squared += sqr(multiplier_[cell]);
    }
    sumOverRanks(squared);

    problem.graph.exchange(multiplier_);
    equation_.addAdjointResidual
    (
        step.implicitTime, multiplier_, patchWeights, source_
    );

    const scalar tolerance = problem.controls.adjointTolerance;
    const label maxIterations = 10*problem.controls.maxLinearIterations;
    const label iterations = equation_.matrix().solve
    (
        source_, tolerance, tolerance*std::sqrt(squared), maxIterations
    );

    if (iterations > maxIterations)
    {
        FatalErrorInFunction
            << "The adjoint of " << function_.name << " did not converge in"
            << " phase " << problem.phases[step.phase].name << ", "
            << problem.units.time(step.end) << " after its start. Try a looser"
            << " adjointTolerance in numerics" << exit(FatalError);
    }

    forAll(cells, row)
    {
        multiplier_[cells[row]] += source_[row];
    }
    problem.graph.exchange(multiplier_);

    return iterations;
}


label adjointSweep::stepBack(const timeStep& step)
{
    if (step.phase > function_.phase)
    {
        return 0;
    }
    if (!started_ && step.phase < function_.phase)
    {
        FatalErrorInFunction
            << "The flow was not solved up to the phase of " << function_.name
            << ". Run richardsFoam without -lastPhase" << exit(FatalError);
    }
    started_ = true;

    scalarList patchWeights(function_.patchWeights);
    for (scalar& weight : patchWeights)
    {
        weight *= repeats_;
    }

    const label iterations = solveMultiplier(step, patchWeights);

    for (const label cell : equation_.region().cells())
    {
        const scalar lost = worth_[cell] - multiplier_[cell];

        equation_.addStorageSensitivity(cell, lost, sensitivity_);
        trend_[cell] = step.start > 0 ? -lost/step.implicitTime : 0;
    }
    equation_.addFlowSensitivity
    (
        step.implicitTime, multiplier_, patchWeights, sensitivity_
    );

    forAll(worth_, cell)
    {
        worth_[cell] = earlierWorth_[cell] + (1 + step.carry)*multiplier_[cell];
        earlierWorth_[cell] = -step.carry*multiplier_[cell];
    }
    repeats_ = 1 + step.carry*repeats_;

    return iterations;
}


void adjointSweep::finish()
{
    forAll(worth_, cell)
    {
        equation_.addStorageSensitivity(cell, worth_[cell], sensitivity_);
    }
}


scalarList adjointSweep::sensitivity(const label material) const
{
    const label n = equation_.problem().medium.materials().size();
    scalarList values(multiplier_.size());

    forAll(values, cell)
    {
        values[cell] = sensitivity_[cell*n + material];
    }
    equation_.problem().graph.collect(values);

    return values;
}

} // End namespace richards
} // End namespace Foam
