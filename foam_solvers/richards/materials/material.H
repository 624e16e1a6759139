/*---------------------------------------------------------------------------*\
Description
    One porous material, with its laws tabulated as monotone cubics.

    Values, slopes and the integral of the conductivity all come from the same
    polynomials, so Newton's Jacobian and the adjoint are exact for the curves
    that are really used, and every law costs the same few multiplications.
\*---------------------------------------------------------------------------*/

#ifndef richards_material_H
#define richards_material_H

#include "PtrList.H"
#include "caseUnits.H"
#include "materialMemory.H"
#include "scalarList.H"
#include "suctionGrid.H"
#include "symmTensor.H"
#include "vector.H"

namespace Foam
{
namespace richards
{

//- A value with its derivative by the head
struct sloped
{
    scalar value;
    scalar slope;
};


//- A value with its derivatives by the heads on the two sides of a face
struct twoSided
{
    scalar value;
    scalar byOwn;
    scalar byNei;
};


//- A conductivity at one head, its slope, and its integral from the dry end
struct curvePoint
{
    scalar K;
    scalar slope;
    scalar potential;

    void add(const scalar weight, const curvePoint& other)
    {
        K += weight*other.K;
        slope += weight*other.slope;
        potential += weight*other.potential;
    }
};


//- The mean of a conductivity over the heads from one point to dh above it
__attribute__((always_inline)) inline twoSided meanOverHeads
(
    const curvePoint& own,
    const curvePoint& nei,
    const scalar dh
)
{
    // Where the two ends all but agree, the difference of potentials is noise,
    // and more so above a long plateau of K. The cubic through them serves then.
    const scalar change = nei.K - own.K;
    if
    (
        change == 0
     || (
            mag(dh)*own.K <= 1e-4*own.potential
         && sqr(change)*mag(dh) <= 1e-12*own.potential*own.K
         && mag(dh)*(own.slope + nei.slope) <= 0.02*own.K
        )
    )
    {
        return
        {
            (own.K + nei.K)/2 + dh*(own.slope - nei.slope)/12,
            own.slope/3 + nei.slope/6,
            own.slope/6 + nei.slope/3
        };
    }

    const scalar perHead = 1/dh;
    const scalar mean = (nei.potential - own.potential)*perHead;

    return {mean, (mean - own.K)*perHead, (nei.K - mean)*perHead};
}


//- A cubic in the position within one interval of the suction grid
struct cubic
{
    scalar c0, c1, c2, c3;

    sloped operator()(const suctionGrid::position& at) const
    {
        const scalar t = at.t;
        return
        {
            c0 + t*(c1 + t*(c2 + t*c3)),
            (c1 + t*(2*c2 + t*3*c3))*at.dtdh
        };
    }

    //- From the start of the interval to t
    scalar integral(const scalar t) const
    {
        return t*(c0 + t*(0.5*c1 + t*((1.0/3)*c2 + t*0.25*c3)));
    }
};


class material
{
public:

    //- No liquid moves at a suction beyond this [m]
    static constexpr scalar ovenDry = 1e5;

    struct sample
    {
        sloped saturation;          // with the specific storage where h > 0
        curvePoint conductivity;    // relative
    };

private:

    struct interval
    {
        cubic saturation;
        cubic conductivity;
    };

    word name_;
    scalar porosity_;
    scalar residual_;

    //- Saturated conductivity [m/s]
    symmTensor K0_;

    //- Specific storage over porosity [1/m]
    scalar compressibility_;

    //- The relative conductivity of the residual liquid, and the suction [m] up
    //  to which that would give the integral that it has with its fading
    scalar floor_ = 0;
    scalar floorReach_ = 0;

    List<interval> table_;

    //- Integral of the relative conductivity from the dry end to each node [m]
    scalarList nodePotential_;

    //- In the order in which they act
    PtrList<materialMemory> memories_;

    //- Its main drying curves, if they are not the same
    autoPtr<material> drying_;

    //- From the values at the nodes
    void tabulate(const scalarList& saturation, const scalarList& conductivity);

    //- The same curves at a multiple of the suction
    material(const material& wetting, const scalar ratio);

public:

    //- Construct from an entry of materialProperties. cellHeight [m] sets how
    //  far a conductivity with a cusp at saturation is rounded.
    material
    (
        const word& name,
        const dictionary& dict,
        const scalar cellHeight,
        const caseUnits& units
    );

    const word& name() const { return name_; }
    scalar porosity() const { return porosity_; }
    scalar residual() const { return residual_; }
    const PtrList<materialMemory>& memories() const { return memories_; }
    const material& drying() const { return drying_ ? *drying_ : *this; }
    const symmTensor& K0() const { return K0_; }

    //- Across a face with this normal
    scalar K0(const vector& normal) const { return normal & K0_ & normal; }

    //- No direction conducts better than this
    scalar largestK0() const
    {
        return cmptMax(cmptMag(K0_) & vector::one);
    }

    //- The integral of the relative conductivity, without the part of the
    //  residual liquid: an empty cell has none of that to give
    sloped mobilePotential(const scalar h, const curvePoint& at) const
    {
        const scalar value = at.potential - floor_*(h + floorReach_);
        const bool isLeft = value > 0 && h > -floorReach_;

        return isLeft ? sloped{value, at.K - floor_} : sloped{0, 0};
    }

    sample saturated(const scalar h) const
    {
        const scalar storage = h > 0 ? compressibility_ : 0;
        const scalar K = table_[0].conductivity.c0;

        return
        {
            {table_[0].saturation.c0 + storage*h, storage},
            {K, 0, nodePotential_[0] + K*(h - suctionGrid::wettestHead)}
        };
    }

    sample unsaturated(const suctionGrid::position& at) const
    {
        const interval& curves = table_[at.interval];
        const sloped K = curves.conductivity(at);
        const scalar drained = at.width*curves.conductivity.integral(at.t);

        return
        {
            curves.saturation(at),
            {K.value, K.slope, nodePotential_[at.interval] - drained}
        };
    }

    sample operator()(const scalar h) const
    {
        return
            h < suctionGrid::wettestHead
          ? unsaturated(suctionGrid::position(h))
          : saturated(h);
    }
};

} // End namespace richards
} // End namespace Foam

#endif
