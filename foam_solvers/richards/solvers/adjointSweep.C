#include "adjointSweep.H"
#include "sumOverRanks.H"
#include "vector2D.H"

namespace Foam
{
namespace richards
{
namespace
{

constexpr scalar harmlessContrast = 30, mostContrast = 1e6;

} // End anonymous namespace


adjointSweep::adjointSweep
(
    richardsEquation& equation,
    const flowFunction& function,
    const UList<acquisitionClock>& clocks
)
:
    equation_(equation),
    function_(function),
    started_(false),
    multiplier_(equation.problem().graph.nWithGhosts(), Zero),
    worth_(function.cellWeights),
    earlierWorth_(worth_.size(), Zero),
    trend_(worth_.size(), Zero),
    timed_(function.timed(clocks)),
    totalWeights_(function.accountWeights),
    gainWeights_(totalWeights_.size(), Zero),
    laterCarry_(0),
    liquidWorth_(worth_.size(), Zero),
    sensitivity_(equation.mix().sensitivitySize(), Zero)
{
    if (!function.withGel)
    {
        boundWorth_ = -scalarField(worth_);
    }
    for (const flowTerm& term : equation.terms())
    {
        const scalarList none(term.nStates(), Zero);
        states_.append(stateWorth{none, none});
    }
}


void adjointSweep::weighAccounts(const timeStep& step)
{
    const flowProblem& problem = equation_.problem();
    for (const timedWeight& one : timed_.weights)
    {
        if (one.phase == step.phase && one.end == step.end)
        {
            totalWeights_[one.account] += one.weight;
        }
    }

    forAll(gainWeights_, i)
    {
        gainWeights_[i] = totalWeights_[i] + laterCarry_*gainWeights_[i];
        if (problem.phases[step.phase].isSteady() && !problem.accounts[i].isStock())
        {
            // Nothing passes in it, but the function may be one of its rates
            const bool isRate = step.phase == function_.phase;
            gainWeights_[i] = isRate*totalWeights_[i]/step.implicitTime;
            totalWeights_[i] *= !isRate;
        }
    }
    laterCarry_ = step.carry;
}


scalarList adjointSweep::termsByHead(const timeStep& step) const
{
    scalarList byHead(multiplier_.size(), Zero);
    forAll(states_, i)
    {
        equation_.terms()[i].addByHead(worthIn(step), states_[i], byHead);
    }
    equation_.problem().graph.collect(byHead);
    return byHead;
}


void adjointSweep::findResidual(const timeStep& step)
{
    const cellGraph& graph = equation_.problem().graph;
    const UList<label>& cells = equation_.region().cells();

    source_.setSize(cells.size());
    forAll(cells, row)
    {
        const label cell = cells[row];
        source_[row] =
            graph.volumes()[cell]*equation_[cell].content.slope*worth_[cell];
    }

    equation_.addAdjointResidual
    (
        step.implicitTime, multiplier_, gainWeights_, source_
    );
    if (states_.size())
    {
        const scalarList byHead(termsByHead(step));
        forAll(cells, row)
        {
            source_[row] += byHead[cells[row]];
        }
    }
}


void adjointSweep::correctMultiplier()
{
    const UList<label>& cells = equation_.region().cells();
    forAll(cells, row)
    {
        multiplier_[cells[row]] += source_[row];
    }
    equation_.problem().graph.exchange(multiplier_);
}


scalar adjointSweep::contrast(const bool isSteady) const
{
    vector2D range(VGREAT, 0);
    for (const label cell : equation_.region().cells())
    {
        if (isSteady || equation_[cell].h > 0)
        {
            const scalar diagonal = mag(equation_.matrix().diagonal[cell]);
            range = vector2D(min(range.x(), diagonal), min(range.y(), -diagonal));
        }
    }
    reduce(range, minOp<vector2D>());
    return -range.y()/max(range.x(), max(-range.y()/mostContrast, VSMALL));
}


label adjointSweep::solveMultiplier(const timeStep& step, linearSolver& linear)
{
    const flowProblem& problem = equation_.problem();

    // At a steady state, liquid is mostly worth nothing: it just flows away
    const bool isSteady = problem.phases[step.phase].isSteady();
    std::copy(worth_.begin(), worth_.end(), multiplier_.begin());

    scalar squared = 0;
    for (const label cell : equation_.region().cells())
    {
        multiplier_[cell] =
            isSteady ? 0 : worth_[cell] + step.implicitTime*trend_[cell];
        squared += sqr(multiplier_[cell]);
    }
    sumOverRanks(squared);
    problem.graph.exchange(multiplier_);

    const scalar tolerance = problem.controls.adjointTolerance;
    const scalar enough = tolerance*std::sqrt(squared);
    const label most = problem.controls.maxLinearIterations;

    findResidual(step);
    const linearSolver::outcome solved =
        linear.solve(source_, {tolerance, enough, 10*most, true});
    if (!solved.hasConverged)
    {
        FatalErrorInFunction
            << "The adjoint of " << function_.name << " did not converge in"
            << " phase " << problem.phases[step.phase].name << ", "
            << problem.units.time(step.end) << " after its start. Try a looser"
            << " adjointTolerance in numerics" << exit(FatalError);
    }
    correctMultiplier();

    // Where nothing is stored, a lens that conducts far better than the ground
    // around it can be off as a whole by its residual times that contrast
    const scalar further = solved.boundsError ? 1 : contrast(isSteady);
    if (further <= harmlessContrast || tolerance/further <= 10*SMALL)
    {
        return solved.iterations;
    }
    findResidual(step);
    const linearSolver::outcome more =
        linear.solve(source_, {1/further, enough/further, most, false});
    if (more.hasConverged)
    {
        correctMultiplier();
    }
    return solved.iterations + more.iterations;
}


void adjointSweep::addLocalSensitivity
(
    const timeStep& step,
    const UList<label>& cells
)
{
    for (const label cell : cells)
    {
        equation_.addStorageSensitivity(cell, liquidWorth_[cell], sensitivity_);
    }
    forAll(states_, i)
    {
        equation_.terms()[i].pullBack(worthIn(step), states_[i], sensitivity_);
    }
    for (const label cell : cells)
    {
        liquidWorth_[cell] = 0;
    }
    boundWorth_.clear();
}


label adjointSweep::stepBack(const timeStep& step, linearSolver& linear)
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

    weighAccounts(step);
    const label iterations = solveMultiplier(step, linear);

    for (const label cell : equation_.region().cells())
    {
        liquidWorth_[cell] = worth_[cell] - multiplier_[cell];
        trend_[cell] = step.start > 0 ? -liquidWorth_[cell]/step.implicitTime : 0;
    }
    equation_.addFlowSensitivity
    (
        step.implicitTime, multiplier_, gainWeights_, sensitivity_
    );
    addLocalSensitivity(step, equation_.region().cells());

    forAll(worth_, cell)
    {
        worth_[cell] = earlierWorth_[cell] + (1 + step.carry)*multiplier_[cell];
        earlierWorth_[cell] = -step.carry*multiplier_[cell];
    }

    return iterations;
}


void adjointSweep::finish()
{
    const flowProblem& problem = equation_.problem();
    const timeStep start{0, 0, 0, 0, 0, 0};
    liquidWorth_ = worth_;

    if (problem.start().found("waterContent"))
    {
        // The liquid is given. The head yields to keep it, and moves the states.
        const scalarList byHead(termsByHead(start));
        forAll(liquidWorth_, cell)
        {
            // A saturated cell has no capacity, and its head stays at 0
            const scalar capacity =
                problem.graph.volumes()[cell]*equation_[cell].content.slope;
            liquidWorth_[cell] = capacity > 0 ? -byHead[cell]/capacity : 0;
        }
    }
    addLocalSensitivity(start, identity(worth_.size()));
}


scalarList adjointSweep::sensitivity(const label material)
{
    scalarList values(multiplier_.size());

    forAll(values, cell)
    {
        values[cell] = equation_.mix().byDensity(sensitivity_, cell)[material];
    }
    equation_.problem().graph.collect(values);

    return values;
}

} // End namespace richards
} // End namespace Foam
