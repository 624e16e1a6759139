/*---------------------------------------------------------------------------*\
Description
    Carries the materials' memories (see mixture.H) from step to step.

    A state changes in its cell alone, so the Jacobian keeps its pattern. A ghost
    has states of its own, which follow its head as its owner's do. Every
    material's states are kept in every cell, since the sensitivities must know
    what it would do there. In the adjoint this term comes last: it turns the
    derivatives by the weights into those by the densities and the states.
\*---------------------------------------------------------------------------*/

#ifndef richards_memoryTerm_H
#define richards_memoryTerm_H

#include "flowTerm.H"

namespace Foam
{
namespace richards
{

class memoryTerm : public flowTerm
{
    const context given_;
    const cellGraph& graph_;
    const porousMedium& medium_;
    mixture& mix_;
    const label account_;

    //- Of each state of a cell
    boolList accumulates_;

    //- By cell and then by state: at t = 0, and after the last two steps
    scalarList start_, now_, earlier_;

    //- By cell, after the last two steps [m3]
    scalarList bound_, earlierBound_;

    label restoredWave_;

    //- Call visit(cell) for the cells that are awake, and for the ghosts
    template<class Visitor>
    void forChanging(Visitor visit) const;

    //- Call visit(material, its first state, response) for those with memories
    template<class Visitor>
    void forResponses(const label cell, Visitor visit) const;

    //- Set a cell's states in a list to those of its present head
    void takeStates(const label cell, scalarList& states) const;

public:

    //- With the equation at t = 0
    explicit memoryTerm(const context& given);

    void seed(const label phase, DynamicList<label>& cells) const override;
    void begin(const timeStep&) override;
    void assemble(const timeStep&, const bool exact, assembly&) override;
    void advance() override;
    void save(DynamicList<scalar>&) const override;
    void restore(const timeStep&, const scalar*&) override;

    label nStates() const override { return now_.size(); }
    void addByHead(const stepWorth&, const stateWorth&, scalarList&) const override;
    void pullBack(const stepWorth&, stateWorth&, scalarList&) const override;
};

} // End namespace richards
} // End namespace Foam

#endif
