/*---------------------------------------------------------------------------*\
Description
    Solves with the Jacobian or its transpose, by whichever method pays.

    It begins with DILU, and takes multigrid once that needs many iterations, or at
    once for a steady state. From time to time DILU gets another turn.

    A method that stalls hands the solve on: DILU to multigrid, multigrid to ever
    sturdier settings, and the last of those back to DILU with all the iterations
    that are allowed. The choice rests on counts alone, so a solve can be repeated
    bit for bit.
\*---------------------------------------------------------------------------*/

#ifndef richards_linearSolver_H
#define richards_linearSolver_H

#include "autoPtr.H"
#include "diluSolver.H"
#include "multigrid.H"

namespace Foam
{
namespace richards
{

class linearSolver
{
public:

    struct outcome
    {
        label iterations;
        bool hasConverged;

        //- Whether the error itself was watched, and not only the residual
        bool boundsError;
    };

private:

    const wetMatrix& matrix_;
    const wetRegion& region_;

    autoPtr<diluSolver> dilu_;
    autoPtr<multigrid> multigrid_;
    multigrid::values rowScale_;

    bool transposed_ = false, isSteady_ = false, isAlike_ = false;
    bool diluIsReady_ = false, multigridIsReady_ = false;

    //- Of the aggregates: the region's wave, and the matrices since they were made
    label wave_ = -1, age_ = 0;

    //- Unless an exact factorisation has been found too dear
    bool mayBeDirect_ = sparseLU::isAvailable();

    //- The place of multigrid's settings, from the quickest
    label sturdiness_ = 0;

    //- DILU's iterations for each tenfold gain, as a running mean
    scalar diluEffort_ = 0;

    //- The solves for which multigrid is still to be used, or to be avoided
    label turns_ = 0, ban_ = 0, nextBan_ = 4;

    void prepareMultigrid();

    //- Each adds its iterations, and returns whether it has converged
    bool byDilu(UList<scalar>& values, const linearGoal& goal, label& iterations);
    bool byMultigrid(UList<scalar>& values, const linearGoal& goal, label& iterations);

    //- The effort of DILU beyond which multigrid pays. Collective.
    scalar worthwhileEffort() const;

public:

    explicit linearSolver(const wetMatrix& matrix);

    //- The matrix has changed, if only a little. Residuals are then measured in
    //  the units of the source or, with the transpose, of the solution.
    void reset(const bool transposed, const bool isSteady, const bool isAlike = false);

    //- Turn a source, by row, into the solution; or leave it, if no method meets
    //  the goal. Collective.
    outcome solve(UList<scalar>& values, const linearGoal& goal);
};

} // End namespace richards
} // End namespace Foam

#endif
