/*---------------------------------------------------------------------------*\
Description
    The steady state, as one implicit step that is long enough.

    Newton's method first tries an endless step, which is the steady equation
    F(h) = 0. If that fails, a short step is lengthened tenfold again and again,
    each solution being the guess for the next, until neither the liquid nor the
    flows change. Unlike F(h) = 0, that also keeps the liquid of a closed domain.
    Only the last step counts, so its adjoint is one solve.

    What gel and hysteresis come to depends on the way there. With them, and
    where the one step cannot be found, that way is followed in steps that grow by
    a fixed ratio, and all count.
\*---------------------------------------------------------------------------*/

#ifndef richards_steadyState_H
#define richards_steadyState_H

#include "nonlinearSolver.H"

#include <functional>

namespace Foam
{
namespace richards
{

class steadyState
{
public:

    typedef std::function<void(const timeStep&)> keeper;

private:

    const label phase_;
    const richardsEquation& equation_;
    nonlinearSolver& solver_;

    //- Called with each step that counts
    const keeper keep_;

    timeStep step_;
    label iterations_, failures_, beyondRest_;

    //- By cell: before the last step, and a tenth of the time ago [m3]
    scalarList before_, earlier_;
    scalar lastChange_;

    bool trySolve(const scalarList& guess);
    scalarList liquid() const;

    //- To be asked at every tenfold of the time
    bool isReached();

    // From these heads. Each returns whether it has found the state.
    bool directly(const scalarList& heads);
    bool inOneStep(scalarList heads);

    void byMarching();

public:

    //- Solve, and leave the equation in that state. Collective.
    steadyState
    (
        const label phase,
        const richardsEquation& equation,
        nonlinearSolver& solver,
        const keeper& keep
    );

    const timeStep& lastStep() const { return step_; }
    label iterations() const { return iterations_; }
};

} // End namespace richards
} // End namespace Foam

#endif
