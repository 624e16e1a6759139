#include "liquidLedger.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{

liquidLedger::liquidLedger(const richardsEquation& equation)
:
    equation_(equation),
    kinds_(equation.problem().accounts),
    cells_(equation.problem().graph.nCells()),
    accounts_(kinds_.size(), balance{0, 0, 0}),
    length_(0),
    earlierLength_(0),
    moved_(0),
    exchanged_(0)
{
    scalar bound = 0;
    forAll(cells_, cell)
    {
        cells_[cell] = {equation.liquid(cell), 0, 0};
        bound += equation.mix().bound(cell)*equation.problem().graph.volumes()[cell];
    }
    const label gel = kinds_.find("gel", account::gel);
    if (gel >= 0)
    {
        sumOverRanks(bound);
        accounts_[gel].total = bound;
    }
}


scalarList liquidLedger::totals() const
{
    scalarList all(accounts_.size());
    forAll(all, i)
    {
        all[i] = accounts_[i].total;
    }
    return all;
}


scalarField liquidLedger::accountGains(const timeStep& step) const
{
    scalarField gains(step.implicitTime*equation_.rates());
    sumOverRanks(gains);
    forAll(gains, i)
    {
        gains[i] += step.carry*accounts_[i].gain;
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

    const auto deviation = [&](const balance& books, const scalar gain)
    {
        const scalar foreseen = last*books.gain + earlier*books.earlierGain;
        return stepDeviation{mag(gain), mag(gain - foreseen)};
    };

    List<stepDeviation> all(1 + accounts_.size(), stepDeviation{0, 0});

    for (const label cell : equation_.region().cells())
    {
        const stepDeviation one = deviation(cells_[cell], gain(cell, step));
        all[0].moved += one.moved;
        all[0].unforeseen += one.unforeseen;
    }
    sumOverRanks(all[0].moved, all[0].unforeseen);

    const scalarField gains(accountGains(step));
    forAll(gains, i)
    {
        if (kinds_[i].isControlled() && (gains[i] != 0 || step.previousLength > 0))
        {
            all[1 + i] = deviation(accounts_[i], gains[i]);
        }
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

    // Where all is dry the debts are written off, and show in the balance
    const scalar charge = allDebts < allMeans ? allDebts/allMeans : 0;
    for (const label cell : equation_.region().cells())
    {
        const scalar change = overdraft(cell) - charge*means(cell);
        cells_[cell].total += change;
        cells_[cell].gain += change;
    }
}


void liquidLedger::advance(const timeStep& step)
{
    const auto book = [](balance& books, const scalar gain)
    {
        books = {books.total + gain, gain, books.gain};
        return mag(gain);
    };

    const scalarField gains(accountGains(step));
    forAll(accounts_, i)
    {
        exchanged_ += kinds_[i].isControlled()*book(accounts_[i], gains[i]);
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


void liquidLedger::settle(const timeStep& step)
{
    const scalarField gains(accountGains(step));
    steadyRates_ = equation_.rates();
    sumOverRanks(steadyRates_);
    forAll(accounts_, i)
    {
        const scalar gain = kinds_[i].isStock()*gains[i];
        accounts_[i] = {accounts_[i].total + gain, gain, 0};
    }
    forAll(cells_, cell)
    {
        const scalar liquid = equation_.liquid(cell);
        cells_[cell] = {liquid, liquid - cells_[cell].total, 0};
    }
    earlierLength_ = length_ = 0;
}

} // End namespace richards
} // End namespace Foam
