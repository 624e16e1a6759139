/*---------------------------------------------------------------------------*\
Description
    Solves with the Jacobian or its transpose, by whichever method pays.

    It begins with DILU, and takes multigrid once that needs many iterations. From
    time to time, and whenever multigrid fails, DILU gets another turn. The choice
    rests on counts alone, so a solve can be repeated bit for bit.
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
    const wetMatrix& matrix_;
    const wetRegion& region_;

    autoPtr<diluSolver> dilu_;
    autoPtr<multigrid> multigrid_;
    multigrid::values rowScale_;

    bool transposed_ = false, isAlike_ = false;
    bool diluIsReady_ = false, multigridIsReady_ = false;

    //- Of the aggregates: the region's wave, and the matrices since they were made
    label wave_ = -1, age_ = 0;

    //- DILU's iterations for each tenfold gain, as a running mean
    scalar diluEffort_ = 0;

    //- The solves for which multigrid is still to be used, or to be avoided
    label turns_ = 0, ban_ = 0, nextBan_ = 4;

    void prepareMultigrid();

public:

    explicit linearSolver(const wetMatrix& matrix);

    //- The matrix has changed, if only a little. Residuals are then measured in
    //  the units of the source or, with the transpose, of the solution.
    void reset(const bool transposed, const bool isAlike = false);

    //- Turn a source, by row, into the solution. Stop at either tolerance on
    //  the residual's 2-norm, and return the iterations; more than
    //  maxIterations means that neither was met. Collective.
    label solve
    (
        UList<scalar>& values,
        const scalar relativeTolerance,
        const scalar absoluteTolerance,
        const label maxIterations
    );
};

} // End namespace richards
} // End namespace Foam

#endif
