/*---------------------------------------------------------------------------*\
Description
    Solves one time step, by Newton's method or by the modified Picard
    iteration of Celia et al. (1990). They share the residual and the
    safeguards; Picard's Jacobian takes the conductivities as constant.

    A step has converged when the cells' mass residuals sum to a small fraction
    of the liquid that it moves, and no dormant cell in the whole mesh is owed
    more than its share of that.
\*---------------------------------------------------------------------------*/

#ifndef richards_nonlinearSolver_H
#define richards_nonlinearSolver_H

#include "linearSolver.H"
#include "liquidLedger.H"

namespace Foam
{
namespace richards
{

class nonlinearSolver
{
    struct imbalance
    {
        scalar residual;    // [m3]
        scalar allowed;     // [m3]
        scalar rounding;    // an estimate of its noise [m3]
        bool restless;      // whether a dormant cell must wake
        bool outrun;        // whether one is far past that
    };

    richardsEquation& equation_;
    const liquidLedger& ledger_;
    const numericalControls& controls_;
    const scalarList& volumes_;

    linearSolver linear_;

    //- After the last two steps [m]
    scalarList head_;
    scalarList earlierHead_;

    // By row of the wet region
    DynamicList<scalar> correction_;
    DynamicList<scalar> fromHead_;

    DynamicList<label> restless_;

    //- The cells whose diagonal is far below their storage
    DynamicList<label> weak_;

    label iterations_;
    label linearIterations_;
    scalar rounding_ = 0;
    bool escaping_ = false;

    void predict(const timeStep& step);

    imbalance measure(const timeStep& step, const scalar tolerance);

    //- A cell that draws liquid faster as it wets can outrun its own storage,
    //  and Newton would then dry it to wet it. Leave such terms out.
    //  Returns whether a cell is being driven across a fold.
    bool stabilise();

    //- The equations are then linear, and one tight solve ends them. Collective.
    bool isSaturated() const;

    //- Near a kink, as upwind has wherever a flow is near 0, the error of a loose
    //  linear solve throws cells from side to side. A tight one settles them.
    bool correct(const imbalance& now, const bool isSteady, const bool tightly);

    void backtrack();

public:

    nonlinearSolver(richardsEquation& equation, const liquidLedger& ledger);

    //- Wake the cells that the phase acts on. Collective.
    void begin(const label phase);

    //- Whether it converged, from these heads or from the trend. Collective.
    bool solve
    (
        const timeStep& step,
        const scalarList& guess = scalarList(),
        const label mostIterations = labelMax
    );

    //- Keep the solution as the start of the next step
    void advance();

    //- Of the last solve
    label iterations() const { return iterations_; }
    scalar rounding() const { return rounding_; }
    label linearIterations() const { return linearIterations_; }
};

} // End namespace richards
} // End namespace Foam

#endif
