/*---------------------------------------------------------------------------*\
Description
    The liquid that the fluxes have brought to each cell and through each patch.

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
    struct account
    {
        scalar total;
        scalar gain;
        scalar earlierGain;
    };

    const richardsEquation& equation_;

    List<account> cells_;
    List<account> patches_;

    //- Of the last two steps since a jump, 0 where there was none [s]
    scalar length_;
    scalar earlierLength_;

    //- By all steps, among the cells and through the patches [m3]
    scalar moved_;
    scalar exchanged_;

    //- Collective
    scalarList patchGains(const timeStep& step) const;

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
    scalar inflow(const label patch) const { return patches_[patch].total; }
    scalar moved() const { return moved_; }
    scalar exchanged() const { return exchanged_; }

    //- Of the cells together, then of each patch. Collective.
    List<stepDeviation> deviations(const timeStep& step) const;

    //- Book a solved step. Collective.
    void advance(const timeStep& step);
};

} // End namespace richards
} // End namespace Foam

#endif
