/*---------------------------------------------------------------------------*\
Description
    The discrete adjoint of one function, taken one step back at a time.

    With L the liquid in the cells, c a step's carry and t its implicit time,
    step n solved  L[n] - L[n-1] = c[n] (L[n-1] - L[n-2]) + t[n] F[n].
    What a unit of liquid in each cell after step n is worth to the function is

        worth[n] = weights (if it is taken then)
                 + (1 + c[n+1]) multiplier[n+1] - c[n+2] multiplier[n+2]

    and the multiplier solves, with the step's Jacobian J,

        J^T multiplier[n] = (dL/dh) worth[n] + t[n] d(patch terms)/dh.

    In a dormant cell the multiplier is the worth. docs/mathematics.md has the
    derivation.
\*---------------------------------------------------------------------------*/

#ifndef richards_adjointSweep_H
#define richards_adjointSweep_H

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

    //- How often this step's patch inflow counts, through later steps' carry
    scalar repeats_;

    //- By cell and then by material [m3]
    scalarList sensitivity_;

    DynamicList<scalar> source_;

    label solveMultiplier(const timeStep& step, const scalarList& patchWeights);

public:

    adjointSweep(richardsEquation& equation, const flowFunction& function);

    const flowFunction& function() const { return function_; }

    //- Take in a step whose Jacobian is assembled and factorised. Returns the
    //  linear iterations. Collective.
    label stepBack(const timeStep& step);

    //- Add what the initial liquid contributes, with the equation at t = 0
    void finish();

    //- By one material's density in each cell [m3]. Collective.
    scalarList sensitivity(const label material) const;
};

} // End namespace richards
} // End namespace Foam

#endif
