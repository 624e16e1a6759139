/*---------------------------------------------------------------------------*\
Description
    A part of the balance beyond the cells' storage and the flow across faces.
    A term may keep states from step to step. The equation and the adjoint meet
    every term through this interface, and a case has only those that it uses.
\*---------------------------------------------------------------------------*/

#ifndef richards_flowTerm_H
#define richards_flowTerm_H

#include "flowProblem.H"
#include "scalarField.H"
#include "wetMatrix.H"

namespace Foam
{
namespace richards
{

//- What an assembly adds up on this rank
struct assembly
{
    //- By cell, F [m3/s]
    scalarList& inflow;

    wetMatrix& matrix;

    //- By account [m3/s]
    scalarField& rates;

    //- Of all that enters, leaves or is bound, whatever its sign [m3/s]
    scalar& traffic;
};

//- What one function gains by a unit of each thing in one step
struct stepWorth
{
    const timeStep& step;

    //- Of an account's gain
    const scalarList& accounts;

    //- Of liquid that flows into a cell or a ghost
    const scalarList& multiplier;

    //- Of a cell's liquid L(h) at the same head, and of the part that is bound.
    //  The first is known only once the multiplier is; the second may be empty.
    const scalarList& liquid;
    const scalarList& bound;
};

//- What one function gains by a term's states after a step, and after the one
//  before it, through the steps that follow
struct stateWorth
{
    scalarList now, earlier;

    //- From the worth of (a state + carry*its last gain) at the step's start
    void stepBack(const label state, const scalar worth, const scalar carry)
    {
        now[state] = earlier[state] + (1 + carry)*worth;
        earlier[state] = -carry*worth;
    }
};

class flowTerm
{
public:

    struct context
    {
        const flowProblem& problem;
        const faceScheme::context& at;
        const faceScheme& scheme;
        const wetRegion& region;
        mixture& mix;
    };

    virtual ~flowTerm() = default;

    //- Add the cells that must be awake in a phase
    virtual void seed(const label phase, DynamicList<label>& cells) const = 0;

    //- Whether it takes liquid from a cell, however dry that is
    virtual bool taps(const label) const { return false; }

    //- Before a step is solved, or solved again
    virtual void begin(const timeStep&) {}

    //- Collective
    virtual void assemble(const timeStep&, const bool exact, assembly&) = 0;

    //- Add the inflow through each face that it serves, by the mesh's face
    virtual void addFaceFlows(scalarList&) const {}

    //- Keep the states of the last assembly
    virtual void advance() {}

    //- Append what the step began with
    virtual void save(DynamicList<scalar>&) const {}

    //- Read that back in place of begin(), and move past it
    virtual void restore(const timeStep&, const scalar*&) {}

    // The adjoint, as of the last assembly, or at t = 0 with a step of no time.
    // Collective.

        virtual label nStates() const { return 0; }

        //- Add the function's derivative by the head of each cell and ghost, but
        //  for what the multiplier carries
        virtual void addByHead
        (
            const stepWorth&,
            const stateWorth&,
            scalarList& byHead
        ) const = 0;

        //- Add its derivatives by the weights and the densities, and take the
        //  states' worth back by a step
        virtual void pullBack(const stepWorth&, stateWorth&, scalarList&) const
        {}
};

} // End namespace richards
} // End namespace Foam

#endif
