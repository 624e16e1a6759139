/*---------------------------------------------------------------------------*\
Description
    BiCGStab with a diagonal incomplete LU factorisation on each rank.

    Eisenstat's trick folds the matrix product into the two triangular sweeps.
    OpenFOAM's own solvers would work on every cell, dormant or not.
\*---------------------------------------------------------------------------*/

#ifndef richards_diluSolver_H
#define richards_diluSolver_H

#include "linearGoal.H"
#include "wetMatrix.H"

namespace Foam
{
namespace richards
{

class diluSolver
{
    struct coupling
    {
        label from;
        label to;
        scalar value;
    };

    const wetMatrix& matrix_;
    const wetRegion& region_;

    // The factorisation, by row of the region
    bool transposed_;
    DynamicList<scalar> inversePivot_;
    DynamicList<scalar> remainder_;
    DynamicList<coupling> lower_;
    DynamicList<coupling> upper_;
    DynamicList<coupling> ghosts_;

    mutable DynamicList<scalar> r_, shadow_, p_, v_, t_, x_, swept_;
    mutable DynamicList<scalar> wideInput_, wideProduct_;
    mutable scalarList ghostValues_;

    void sweepDown(UList<scalar>& x) const;
    void sweepUp(UList<scalar>& x) const;

    //- Add the wide couplings' part of the preconditioned operator
    void addWide(UList<scalar>& result) const;

    //- The preconditioned operator
    void apply(const UList<scalar>& x, UList<scalar>& result) const;

public:

    explicit diluSolver(const wetMatrix& matrix);

    void factorise(const bool transposed);

    //- Turn a source into the solution, and return the iterations. If they are
    //  more than the goal allows, the source is left as it was. Collective.
    label solve(UList<scalar>& values, const linearGoal& goal) const;
};

} // End namespace richards
} // End namespace Foam

#endif
