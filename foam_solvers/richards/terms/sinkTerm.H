/*---------------------------------------------------------------------------*\
Description
    The sinks of each phase (see cellSink.H), as a term of the equation.
\*---------------------------------------------------------------------------*/

#ifndef richards_sinkTerm_H
#define richards_sinkTerm_H

#include "flowTerm.H"

namespace Foam
{
namespace richards
{

class sinkTerm : public flowTerm
{
    const context given_;
    boolList tapped_;

    //- Call visit(cell, account, outflow) for each cell of each sink
    template<class Visitor>
    void forOutflows(const timeStep& step, Visitor visit) const;

public:

    explicit sinkTerm(const context& given);

    void seed(const label phase, DynamicList<label>& cells) const override;
    bool taps(const label cell) const override { return tapped_[cell]; }
    void assemble(const timeStep&, const bool exact, assembly&) override;
    void addByHead(const stepWorth&, const stateWorth&, scalarList&) const override;
    void pullBack(const stepWorth&, stateWorth&, scalarList&) const override;
};

} // End namespace richards
} // End namespace Foam

#endif
