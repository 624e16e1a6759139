#include "nonlinearSolver.H"
#include "HashSet.H"
#include "moveHead.H"
#include "stopwatch.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{
namespace
{

//- Layers of cells woken around one that must wake
constexpr label margin = 2;

//- Results are taken at a phase's end, so its last step is solved tighter
constexpr scalar lastStepFactor = 0.01;

//- Early iterations rightly raise the residual, as they move the front. From
//  this one on, a rise is met by halving the correction, a few times at most.
constexpr label firstBacktrack = 4;
constexpr label mostBacktracks = 3;

//- It may come to circle the kinks of hysteresis. Once in so many iterations it
//  then halves three times as often.
constexpr label cycle = 8;

//- A cell that takes in more as its head rises has lost its solution at a fold,
//  as in gravel on cells far taller than its capillary length. From this
//  iteration on it is driven across to the next one, though the residual rises.
constexpr label firstEscape = 15;

} // End anonymous namespace


nonlinearSolver::nonlinearSolver
(
    richardsEquation& equation,
    const liquidLedger& ledger
)
:
    equation_(equation),
    ledger_(ledger),
    controls_(equation.problem().controls),
    volumes_(equation.problem().graph.volumes()),
    linear_(equation.matrix()),
    head_(equation.initialHead()),
    earlierHead_(head_),
    iterations_(0),
    linearIterations_(0)
{
    equation_.wakeMobileCells(controls_.tolerance);
}


void nonlinearSolver::begin(const label phase)
{
    equation_.wake(equation_.seeds(phase), margin);
}


void nonlinearSolver::predict(const timeStep& step)
{
    const stopwatch watch(stopwatch::materials);

    const scalar ratio =
        step.previousLength > 0 ? step.length()/step.previousLength : 0;

    for (const label cell : equation_.region().cells())
    {
        const scalar h = head_[cell];
        const scalar dh = ratio*(h - earlierHead_[cell]);
        const scalar gain = ratio*ledger_.lastGain(cell)/volumes_[cell];

        if (h > 0 && h + dh > 0)
        {
            equation_.setHead(cell, h + dh);
        }
        else if (dh*gain > 0 && h < 0)
        {
            // Either trend overshoots where a front has just passed
            const scalar content = equation_.contentAt(cell, h);
            const scalar damped = dh > 0 ? dh*h/(h - dh) : dh;
            moveHead(equation_, cell, {h, content, damped, 0, gain});
        }
        else
        {
            equation_.setHead(cell, h);
        }
    }

    equation_.exchangeHeads();
}


nonlinearSolver::imbalance nonlinearSolver::measure
(
    const timeStep& step,
    const scalar tolerance
)
{
    const stopwatch watch(stopwatch::assembly);

    const wetRegion& region = equation_.region();
    const scalarList& diagonal = equation_.matrix().diagonal;

    scalar residual = 0, moved = 0, magnitude = 0;
    scalar nAwake = region.cells().size();

    weak_.clear();
    correction_.setSize(region.cells().size());
    forAll(correction_, row)
    {
        const label cell = region.cells()[row];
        const scalar liquid = equation_.liquid(cell);

        correction_[row] = -ledger_.residual(cell, step);
        residual += mag(correction_[row]);
        moved += mag(liquid - ledger_.liquid(cell));
        magnitude += liquid + mag(diagonal[cell]*equation_[cell].h);
        if (diagonal[cell] < 0.3*volumes_[cell]*equation_[cell].content.slope)
        {
            weak_.append(cell);
        }
    }
    moved += step.implicitTime*equation_.traffic();
    sumOverRanks(residual, moved);
    sumOverRanks(magnitude, nAwake);

    const scalar rounding = 1e-15*magnitude;
    const scalar share =
        (tolerance*(ledger_.moved() + moved) + rounding)/max(nAwake, scalar(1));

    scalar nRestless = 0, nOutrun = 0;

    const auto inspect = [&](const label cell)
    {
        // In a very dry cell even a trace of liquid changes the head
        const scalar owed = mag(ledger_.residual(cell, step));
        const scalar felt =
            1e-3*equation_.mobileLiquid(cell) + 1e-15*volumes_[cell];

        // Waking is dear, so those that will soon need it are taken along
        if (owed > 1e-4*min(share, felt))
        {
            restless_.append(cell);
            nRestless += owed > min(share, felt);
            nOutrun += owed > 1e3*share;
        }
    };

    const scalar allowed = tolerance*moved + rounding;

    restless_.clear();
    if (residual > max(allowed, 1e3*rounding))
    {
        for (const label cell : region.rim())
        {
            inspect(cell);
        }
    }
    else
    {
        forAll(volumes_, cell)
        {
            if (!region.awake(cell))
            {
                inspect(cell);
            }
        }
    }

    sumOverRanks(nRestless, nOutrun);

    return {residual, allowed, rounding, nRestless > 0, nOutrun > 0};
}


bool nonlinearSolver::stabilise()
{
    wetMatrix& matrix = equation_.matrix();
    const wetRegion& region = equation_.region();

    labelHashSet unstable;
    scalar nEscaping = 0;

    for (const label cell : weak_)
    {
        if (iterations_ >= firstEscape && matrix.diagonal[cell] < 0)
        {
            const scalar storage = volumes_[cell]*equation_[cell].content.slope;
            matrix.diagonal[cell] = storage - matrix.diagonal[cell];
            ++nEscaping;
        }
        else
        {
            unstable.insert(cell);
        }
    }
    if (iterations_ >= firstEscape)
    {
        sumOverRanks(nEscaping);
    }

    for (label i = 0; i < region.links().size() && unstable.size(); ++i)
    {
        const link& face = region.links()[i];

        if (matrix.byOwn[i] > 0 && unstable.found(face.own))
        {
            matrix.diagonal[face.own] += matrix.byOwn[i];
            matrix.byOwn[i] = 0;
        }
        if (matrix.byNei[i] < 0 && unstable.found(face.nei))
        {
            matrix.diagonal[face.nei] -= matrix.byNei[i];
            matrix.byNei[i] = 0;
        }
    }

    return nEscaping > 0;
}


bool nonlinearSolver::isSaturated() const
{
    scalar nUnsaturated = 0;
    for (const label cell : equation_.region().cells())
    {
        nUnsaturated += equation_[cell].h < 0;
    }
    sumOverRanks(nUnsaturated);
    return nUnsaturated == 0;
}


bool nonlinearSolver::correct
(
    const imbalance& now,
    const bool isSteady,
    const bool tightly
)
{
    wetMatrix& matrix = equation_.matrix();
    const UList<label>& cells = equation_.region().cells();

    const scalar enough = 0.3*now.allowed/now.residual;
    const scalar wanted =
        tightly || (isSteady && isSaturated()) ? 1e-8 : controls_.linearTolerance;

    // On the way to a steady state, one iteration can change the matrix wholly
    escaping_ = stabilise();
    linear_.reset(false, isSteady, !isSteady && iterations_ % 4 != 1);
    const linearSolver::outcome solved = linear_.solve
    (
        correction_,
        {min(max(wanted, enough), 0.3), 0, controls_.maxLinearIterations, isSteady}
    );
    linearIterations_ += solved.iterations;
    if (!solved.hasConverged)
    {
        return false;
    }

    const stopwatch watch(stopwatch::materials);

    fromHead_.setSize(cells.size());
    scalar nBroken = 0;

    // A share of the head whose square is far below the tolerance
    const scalar tiny = 0.01*std::sqrt(controls_.tolerance);

    forAll(cells, row)
    {
        const label cell = cells[row];
        const scalar h = equation_[cell].h;
        const sloped content = equation_[cell].content;
        const scalar dh = correction_[row];

        fromHead_[row] = h;
        if (!std::isfinite(dh))
        {
            ++nBroken;
            continue;
        }

        const bool isLinear = h > 0 ? h + dh > 0 : mag(dh) < -tiny*h;
        if (isLinear && !equation_.mix().remembers(cell))
        {
            equation_.nudgeHead(cell, dh);
            continue;
        }

        // An empty cell has no more to give, however hard it is made to suck
        if (dh < 10*h && equation_.isEmpty(cell) && !equation_.isTapped(cell))
        {
            continue;
        }

        // Newton's step in the cell's own balance, storage plus outflow: that
        // is a step in saturation where the cell is dry, and in the head where
        // it is saturated, with no switch between them
        const scalar slope =
            max(matrix.diagonal[cell]/volumes_[cell], content.slope);

        moveHead
        (
            equation_,
            cell,
            {h, content.value, dh, slope - content.slope, slope*dh}
        );
    }

    equation_.exchangeHeads();
    sumOverRanks(nBroken);

    return nBroken == 0;
}


void nonlinearSolver::backtrack()
{
    forAll(fromHead_, row)
    {
        const label cell = equation_.region().cells()[row];
        equation_.setHead(cell, (fromHead_[row] + equation_[cell].h)/2);
    }

    equation_.exchangeHeads();
}


bool nonlinearSolver::solve
(
    const timeStep& step,
    const scalarList& guess,
    const label mostIterations
)
{
    const flowPhase& phase = equation_.problem().phases[step.phase];
    const bool last = step.end >= phase.duration;
    const scalar tolerance = controls_.tolerance*(last ? lastStepFactor : 1);

    iterations_ = 0;
    linearIterations_ = 0;
    escaping_ = false;
    equation_.begin(step);
    if (guess.size())
    {
        for (const label cell : equation_.region().cells())
        {
            equation_.setHead(cell, guess[cell]);
        }
        equation_.exchangeHeads();
    }
    else
    {
        predict(step);
    }

    label layers = margin;
    label backtracks = 0;
    bool hasRisen = false;
    scalar previous = VGREAT;

    while (true)
    {
        equation_.assemble(step, controls_.newton);
        imbalance now = measure(step, tolerance);

        if (!std::isfinite(now.residual))
        {
            return false;
        }

        // Rounding can exceed its estimate, and then the residual stalls
        const bool solved =
            now.residual <= now.allowed
         || (now.residual < 1e3*now.rounding && now.residual > previous/2);

        if (solved && !now.restless)
        {
            rounding_ = now.rounding;
            return true;
        }

        const bool mayCircle =
            equation_.mix().nStates() && iterations_ % cycle == cycle - 1;
        if
        (
            iterations_ >= firstBacktrack
         && !escaping_
         && now.residual > max(previous, now.allowed)
         && backtracks++ < mostBacktracks*(mayCircle ? 3 : 1)
        )
        {
            hasRisen = true;
            backtrack();
            continue;
        }

        if (now.restless)
        {
            // Twice as far each time, should a disturbance outrun the margin
            equation_.wake(restless_, layers);
            layers = now.outrun ? min(2*layers, label(64)) : margin;
            previous = VGREAT;
            continue;
        }

        if
        (
            ++iterations_ > min(mostIterations, controls_.maxIterations)
         || !correct(now, phase.isSteady(), hasRisen)
        )
        {
            return false;
        }

        previous = now.residual;
        backtracks = 0;
    }
}


void nonlinearSolver::advance()
{
    equation_.advance();
    for (const label cell : equation_.region().cells())
    {
        earlierHead_[cell] = head_[cell];
        head_[cell] = equation_[cell].h;
    }
}

} // End namespace richards
} // End namespace Foam
