/*---------------------------------------------------------------------------*\
Description
    The discrete adjoint of one function, taken one step back at a time.

    With L the liquid in the cells, c a step's carry and t its implicit time,
    step n solved  L[n] - L[n-1] = c[n] (L[n-1] - L[n-2]) + t[n] F[n].
    What a unit of liquid in each cell after step n is worth to the function is

        worth[n] = weights (if it is taken then)
                 + (1 + c[n+1]) multiplier[n+1] - c[n+2] multiplier[n+2]

    and the multiplier solves, with the step's Jacobian J,

        J^T multiplier[n] = (dL/dh) worth[n] + t[n] d(accounts, states)/dh.

    In a dormant cell the multiplier is the worth. docs/mathematics.md has the
    derivation.
\*---------------------------------------------------------------------------*/

#ifndef richards_adjointSweep_H
#define richards_adjointSweep_H

#include "linearSolver.H"
#include "richardsEquation.H"

namespace Foam
{
namespace richards
{

class adjointSweep
{
    richardsEquation& equation_;
    const flowFunction& function_;

    bool started_;

    //- By cell, with ghosts
    scalarList multiplier_;

    //- What the later steps add to the worth of this step, and of the next back
    scalarList worth_;
    scalarList earlierWorth_;

    //- (multiplier - worth)/implicitTime of the last step, for a first guess
    scalarList trend_;

    //- What the function is beyond its weights
    const timedValue timed_;

    //- Of each account's total after this step, and of its gain in this step,
    //  which later steps carry on
    scalarList totalWeights_;
    scalarList gainWeights_;
    scalar laterCarry_;

    //- Of each cell's liquid at a fixed head, and of the part that is bound
    scalarList liquidWorth_;
    scalarList boundWorth_;

    //- For each term of the equation
    List<stateWorth> states_;

    //- See mixture.H
    scalarList sensitivity_;

    DynamicList<scalar> source_;

    stepWorth worthIn(const timeStep& step) const
    {
        return {step, gainWeights_, multiplier_, liquidWorth_, boundWorth_};
    }

    void weighAccounts(const timeStep& step);

    //- The terms' part of the derivative by each cell's head. Collective.
    scalarList termsByHead(const timeStep& step) const;

    //- Into source_, by row. Collective.
    void findResidual(const timeStep& step);

    //- Add source_. Collective.
    void correctMultiplier();

    //- Between the diagonals of the cells that store nothing. Collective.
    scalar contrast(const bool isSteady) const;

    label solveMultiplier(const timeStep& step, linearSolver& linear);

    //- Of the cells' storage and of the terms
    void addLocalSensitivity(const timeStep& step, const UList<label>& cells);

public:

    adjointSweep
    (
        richardsEquation& equation,
        const flowFunction& function,
        const UList<acquisitionClock>& clocks
    );

    const flowFunction& function() const { return function_; }

    //- Take in a step whose Jacobian is assembled. Returns the
    //  linear iterations. Collective.
    label stepBack(const timeStep& step, linearSolver& linear);

    //- Add what the start contributes, with the equation at t = 0. Collective.
    void finish();

    //- By one material's density in each cell [m3]. Collective.
    scalarList sensitivity(const label material);
};

} // End namespace richards
} // End namespace Foam

#endif
