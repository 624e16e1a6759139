/*---------------------------------------------------------------------------*\
Description
    The Jacobian on the wet region, and its linear solver: BiCGStab with a
    diagonal incomplete LU factorisation on each rank.

    Eisenstat's trick folds the matrix product into the two triangular sweeps.
    OpenFOAM's own solvers would work on every cell, dormant or not.
\*---------------------------------------------------------------------------*/

#ifndef richards_wetMatrix_H
#define richards_wetMatrix_H

#include "wetRegion.H"

namespace Foam
{
namespace richards
{

//- Couplings beyond the links, which the preconditioner leaves out
class wideCoupling
{
public:

    virtual ~wideCoupling() = default;

    //- Add the product with x. Both are by cell, x with its ghosts. Collective.
    virtual void addProduct
    (
        const scalarList& x,
        const bool transposed,
        scalarList& result
    ) const = 0;
};


class wetMatrix
{
public:

    //- By cell [m2]
    scalarList diagonal;

    //- By link of the region: the derivatives of the volume that enters the
    //  owner during the step, by the two heads [m2]
    DynamicList<scalar> byOwn;
    DynamicList<scalar> byNei;

    const wideCoupling* wide = nullptr;

private:

    struct coupling
    {
        label from;
        label to;
        scalar value;
    };

    const wetRegion& region_;

    // The factorisation, by row of the region
    bool transposed_;
    DynamicList<scalar> inversePivot_;
    DynamicList<scalar> remainder_;
    DynamicList<coupling> lower_;
    DynamicList<coupling> upper_;
    DynamicList<coupling> ghosts_;

    mutable DynamicList<scalar> r_, shadow_, p_, v_, t_, x_, swept_;
    mutable scalarList ghostValues_, byCell_, product_;

    void sweepDown(UList<scalar>& x) const;
    void sweepUp(UList<scalar>& x) const;

    //- Add the wide coupling's part of the preconditioned operator
    void addWide(UList<scalar>& result) const;

    //- The preconditioned operator
    void apply(const UList<scalar>& x, UList<scalar>& result) const;

public:

    explicit wetMatrix(const wetRegion& region);

    //- Prepare to solve with the matrix or its transpose. Residuals are then
    //  measured in the units of the source, or of the solution, respectively.
    void factorise(const bool transposed);

    //- Turn a source, by row, into the solution. Stop at either tolerance on
    //  the residual's 2-norm, and return the iterations; more than
    //  maxIterations means that neither was met. Collective.
    label solve
    (
        UList<scalar>& values,
        const scalar relativeTolerance,
        const scalar absoluteTolerance,
        const label maxIterations
    ) const;

    //- Subtract (the transpose of the links and the diagonal) x from a source;
    //  x by cell, with ghosts
    void subtractTransposed(const scalarList& x, UList<scalar>& source) const;
};

} // End namespace richards
} // End namespace Foam

#endif
