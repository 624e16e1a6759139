#include "liquidLedger.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{

liquidLedger::liquidLedger(const richardsEquation& equation)
:
    equation_(equation),
    cells_(equation.problem().graph.nCells()),
    patches_(equation.problem().graph.patchNames().size(), account{0, 0, 0}),
    length_(0),
    earlierLength_(0),
    moved_(0),
    exchanged_(0)
{
    forAll(cells_, cell)
    {
        cells_[cell] = {equation.liquid(cell), 0, 0};
    }
}


scalarList liquidLedger::patchGains(const timeStep& step) const
{
    scalarList gains(patches_.size(), Zero);

    for (const openFace& open : equation_.openFaces())
    {
        gains[open.patch] += step.implicitTime*open.flow.value;
    }
    for (const label patch : equation_.problem().phases[step.phase].patches)
    {
        sumOverRanks(gains[patch]);
        gains[patch] += step.carry*patches_[patch].gain;
    }

    return gains;
}


List<stepDeviation> liquidLedger::deviations(const timeStep& step) const
{
    // The gain foreseen by a rate that is constant (after a jump, and for
    // Euler's scheme) or linear in time
    scalar last = length_ > 0 ? step.length()/length_ : 0;
    scalar earlier = 0;

    if (step.carry > 0 && earlierLength_ > 0)
    {
        const scalar reach =
            (step.length() + length_)/(length_ + earlierLength_);

        earlier = -reach*step.length()/earlierLength_;
        last *= 1 + reach;
    }

    const auto deviation = [&](const account& books, const scalar gain)
    {
        const scalar foreseen = last*books.gain + earlier*books.earlierGain;
        return stepDeviation{mag(gain), mag(gain - foreseen)};
    };

    List<stepDeviation> all(1 + patches_.size(), stepDeviation{0, 0});

    for (const label cell : equation_.region().cells())
    {
        const stepDeviation one = deviation(cells_[cell], gain(cell, step));
        all[0].moved += one.moved;
        all[0].unforeseen += one.unforeseen;
    }
    sumOverRanks(all[0].moved, all[0].unforeseen);

    const scalarList gains(patchGains(step));
    for (const label patch : equation_.problem().phases[step.phase].patches)
    {
        all[1 + patch] = deviation(patches_[patch], gains[patch]);
    }

    return all;
}


void liquidLedger::settleOverdrafts()
{
    const auto overdraft = [&](const label cell)
    {
        const scalar owed = equation_.liquid(cell) - cells_[cell].total;
        const bool beyondMeans =
            owed > 0.01*equation_.mobileLiquid(cell) && equation_.hasAir(cell);

        return beyondMeans ? owed : 0;
    };

    scalar allDebts = 0, allMobile = 0;
    for (const label cell : equation_.region().cells())
    {
        allDebts += overdraft(cell);
        allMobile += equation_.mobileLiquid(cell);
    }
    sumOverRanks(allDebts, allMobile);

    if (allDebts == 0)
    {
        return;
    }

    // A long step of steady flow can leave debts far beyond the cells' gains
    const scalar levy = max(2*allDebts/(allMobile + VSMALL), scalar(1e-3));

    const auto means = [&](const label cell)
    {
        const scalar mobile = equation_.mobileLiquid(cell);
        return min(mag(cells_[cell].gain) + levy*mobile, mobile);
    };

    scalar allMeans = 0;
    for (const label cell : equation_.region().cells())
    {
        allMeans += means(cell);
    }
    sumOverRanks(allMeans);

    if (allDebts < allMeans)
    {
        for (const label cell : equation_.region().cells())
        {
            const scalar change =
                overdraft(cell) - allDebts/allMeans*means(cell);
            cells_[cell].total += change;
            cells_[cell].gain += change;
        }
    }
}


void liquidLedger::advance(const timeStep& step)
{
    const auto book = [](account& books, const scalar gain)
    {
        books = {books.total + gain, gain, books.gain};
        return mag(gain);
    };

    const scalarList gains(patchGains(step));
    forAll(patches_, patch)
    {
        exchanged_ += book(patches_[patch], gains[patch]);
    }

    scalar moved = 0;
    forAll(cells_, cell)
    {
        moved += book(cells_[cell], gain(cell, step));
    }
    sumOverRanks(moved);
    moved_ += moved;

    settleOverdrafts();

    earlierLength_ = step.previousLength;
    length_ = step.length();
}

} // End namespace richards
} // End namespace Foam
