/*---------------------------------------------------------------------------*\
Description
    The conductivity of half a cell, between its centre and a face whose head is
    sought. As darcyMean, it is exact for Gardner's law and without gravity:

        K = K(upper)*mean(still, lower)/mean(upper, still),

    where still is the lower head at which nothing would flow. The flow is then
    linear in the integral of K at the lower end, and is K(upper) at equal heads.
    darcyMean only comes near that, and where K has a cusp, as in a clay, it can
    give a face several heads to jump between.
\*---------------------------------------------------------------------------*/

#ifndef richards_fallingMean_H
#define richards_fallingMean_H

#include "material.H"

namespace Foam
{
namespace richards
{

class fallingMean
{
    bool ownIsUpper_;
    scalar upper_, still_, lower_;
    scalar atUpper_, above_, below_;

public:

    //- With its derivatives by the two heads
    twoSided K;

    fallingMean() = default;

    //- curve(head) gives a curvePoint. The neighbour lies higher by rise.
    template<class Curve>
    fallingMean
    (
        const Curve& curve,
        const scalar own,
        const scalar nei,
        const scalar rise
    )
    :
        ownIsUpper_(rise < 0),
        upper_(ownIsUpper_ ? own : nei),
        still_(upper_ + mag(rise)),
        lower_(ownIsUpper_ ? nei : own)
    {
        const curvePoint upper = curve(upper_);
        const curvePoint still = rise == 0 ? upper : curve(still_);
        const twoSided above = meanOverHeads(upper, still, still_ - upper_);
        const twoSided below =
            meanOverHeads(still, curve(lower_), lower_ - still_);

        atUpper_ = upper.K;
        above_ = above.value;
        below_ = below.value;

        const scalar factor = atUpper_/above_;
        const scalar byLower = factor*below.byNei;
        const scalar byUpper =
            factor*below.byOwn
          + below_/above_*(upper.slope - factor*(above.byOwn + above.byNei));

        K =
        {
            factor*below_,
            ownIsUpper_ ? byUpper : byLower,
            ownIsUpper_ ? byLower : byUpper
        };
    }

    //- The derivative by the amount of a material's curve in the mixture
    scalar by(const material& one) const
    {
        const curvePoint upper = one(upper_).conductivity;
        const curvePoint still = one(still_).conductivity;
        const curvePoint lower = one(lower_).conductivity;

        return K.value*
        (
            upper.K/atUpper_
          + meanOverHeads(still, lower, lower_ - still_).value/below_
          - meanOverHeads(upper, still, still_ - upper_).value/above_
        );
    }
};

} // End namespace richards
} // End namespace Foam

#endif
