/*---------------------------------------------------------------------------*\
Description
    The liquid that the fluxes have brought to each cell and to each account.

    A step is solved when the heads hold what the ledger says. What is left of
    the residual stays on the books for the next step, so it does not add up
    over a long run.
\*---------------------------------------------------------------------------*/

#ifndef richards_liquidLedger_H
#define richards_liquidLedger_H

#include "richardsEquation.H"

namespace Foam
{
namespace richards
{

//- How a step departs from the trend of the steps before it
struct stepDeviation
{
    scalar moved;       // [m3]
    scalar unforeseen;  // [m3]
};


class liquidLedger
{
    struct balance
    {
        scalar total;
        scalar gain;
        scalar earlierGain;
    };

    const richardsEquation& equation_;

    const accountList& kinds_;
    List<balance> cells_;
    List<balance> accounts_;

    //- Of each account in the last steady phase [m3/s]
    scalarField steadyRates_;

    //- Of the last two steps since a jump, 0 where there was none [s]
    scalar length_;
    scalar earlierLength_;

    //- By all steps, among the cells and with the outside or the gel [m3]
    scalar moved_;
    scalar exchanged_;

    //- Collective
    scalarField accountGains(const timeStep& step) const;

    //- A nearly empty cell cannot pay off a residual. Charge it to the cells
    //  in which liquid is moving instead. Collective.
    void settleOverdrafts();

public:

    explicit liquidLedger(const richardsEquation& equation);

    //- What the step brings to a cell, as of the last assembly [m3]
    scalar gain(const label cell, const timeStep& step) const
    {
        return
            step.carry*cells_[cell].gain
          + step.implicitTime*equation_.inflow(cell);
    }

    scalar residual(const label cell, const timeStep& step) const
    {
        return equation_.liquid(cell) - cells_[cell].total - gain(cell, step);
    }

    scalar liquid(const label cell) const { return cells_[cell].total; }
    scalar lastGain(const label cell) const { return cells_[cell].gain; }

    //- Since t = 0, on all ranks [m3]
    scalarList totals() const;
    scalar moved() const { return moved_; }
    scalar exchanged() const { return exchanged_; }

    const scalarField& steadyRates() const { return steadyRates_; }

    //- Of the cells together, then of each account. Collective.
    List<stepDeviation> deviations(const timeStep& step) const;

    //- Book a solved step. Collective.
    void advance(const timeStep& step);

    //- Book a step on the way to a steady state. It takes no time, so only the
    //  liquid that is there changes, and nothing counts as having passed.
    void settle(const timeStep& step);
};

} // End namespace richards
} // End namespace Foam

#endif
