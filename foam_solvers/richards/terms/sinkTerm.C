#include "sinkTerm.H"

namespace Foam
{
namespace richards
{

sinkTerm::sinkTerm(const context& given)
:
    given_(given),
    tapped_(given.problem.graph.nCells(), false)
{}


template<class Visitor>
void sinkTerm::forOutflows(const timeStep& step, Visitor visit) const
{
    for (const cellSink& sink : given_.problem.phases[step.phase].sinks)
    {
        const scalar setting = sink.setting(step);
        forAll(sink.cells, i)
        {
            const label cell = sink.cells[i];
            const scalar h = given_.at.state[cell].h;
            visit(cell, sink.account, sink.outflow(i, h, setting, given_.mix));
        }
    }
}


void sinkTerm::seed(const label phase, DynamicList<label>& cells) const
{
    for (const cellSink& sink : given_.problem.phases[phase].sinks)
    {
        cells.append(sink.cells);
    }
}


void sinkTerm::assemble(const timeStep& step, const bool, assembly& sums)
{
    tapped_ = false;
    forOutflows
    (
        step,
        [&](const label cell, const label account, const sloped& outflow)
        {
            tapped_[cell] = tapped_[cell] || outflow.value > 0;
            sums.inflow[cell] -= outflow.value;
            sums.matrix.diagonal[cell] += step.implicitTime*outflow.slope;
            sums.rates[account] += outflow.value;
            sums.traffic += mag(outflow.value);
        }
    );
}


void sinkTerm::addByHead
(
    const stepWorth& worth,
    const stateWorth&,
    scalarList& byHead
) const
{
    forOutflows
    (
        worth.step,
        [&](const label cell, const label account, const sloped& outflow)
        {
            byHead[cell] +=
                worth.step.implicitTime*worth.accounts[account]*outflow.slope;
        }
    );
}


void sinkTerm::pullBack
(
    const stepWorth& worth,
    stateWorth&,
    scalarList& sensitivity
) const
{
    const mixture& mix = given_.mix;
    for (const cellSink& sink : given_.problem.phases[worth.step.phase].sinks)
    {
        forAll(sink.cells, i)
        {
            const label cell = sink.cells[i];
            const scalar gain = worth.accounts[sink.account] - worth.multiplier[cell];
            sink.addByWeight
            (
                i,
                given_.at.state[cell].h,
                mix,
                worth.step.implicitTime*gain,
                mix.byWeight(sensitivity, cell)
            );
        }
    }
}

} // End namespace richards
} // End namespace Foam
