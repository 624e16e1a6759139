/*---------------------------------------------------------------------------*\
Description
    The Jacobian on the wet region.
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

    DynamicList<const wideCoupling*> wide;

private:

    const wetRegion& region_;

    // By cell, for the wide couplings, as of one wave of the region
    mutable scalarList byCell_, product_;
    mutable label wave_;

public:

    explicit wetMatrix(const wetRegion& region);

    const wetRegion& region() const { return region_; }

    //- Add the wide couplings' product; both by row. Collective.
    void addWide(const scalar* x, const bool transposed, scalar* result) const;

    //- Subtract (the transpose) x from a source; x by cell, with ghosts.
    //  Collective.
    void subtractTransposed(const scalarList& x, UList<scalar>& source) const;
};

} // End namespace richards
} // End namespace Foam

#endif
