/*---------------------------------------------------------------------------*\
Description
    The conductivity of a stretch of one mixture between two heads, such that
    K*drive/length is the steady flow through it.

    Without gravity that is the mean of K over the heads. With gravity the mean
    is multiplied by the factor that is exact for Gardner's law,

        S(u + P)/(S(u) S(P)),    S(x) = sinh(x/2)/(x/2),

    where u = (the change of K)/(its mean), and P = u*rise/(the change of the
    head) is the Peclet number. A cell far taller than the capillary length then
    drains at the upper head's K, as it should, and without wiggles.
\*---------------------------------------------------------------------------*/

#ifndef richards_darcyMean_H
#define richards_darcyMean_H

#include "material.H"

namespace Foam
{
namespace richards
{

struct darcyMean
{
    //- With its derivatives by the two heads
    twoSided K;

    //- Its derivatives by the plain mean and by the change of K
    scalar byMean;
    scalar byChange;

    //- The heads differ by dh, and the neighbour lies higher by rise
    darcyMean
    (
        const curvePoint& own,
        const curvePoint& nei,
        const scalar dh,
        const scalar rise
    )
    :
        darcyMean(meanOverHeads(own, nei, dh))
    {
        if (rise != 0)
        {
            const stretch at(own, nei, dh, rise);
            const scalar perMean = 1/K.value;
            const scalar u = at.change*perMean, P = rise*at.steepness*perMean;

            scale(small(u, P) ? smallFactor(u, P) : anyFactor(u, P), u, P, at);
        }
    }

    //- The derivative by the amount of a material's curve in the mixture
    scalar by(const material& one, const scalar from, const scalar to) const
    {
        const curvePoint own = one(from).conductivity, nei = one(to).conductivity;
        return
            byMean*meanOverHeads(own, nei, to - from).value
          + byChange*(nei.K - own.K);
    }

private:

    friend class darcyBatch;

    struct stretch
    {
        scalar change, perHead, steepness, rise, ownSlope, neiSlope;

        stretch() = default;

        // At nearly equal heads P comes from the slopes, and does not change
        stretch(const curvePoint& own, const curvePoint& nei, scalar dh, scalar up)
        :
            change(nei.K - own.K),
            perHead(mag(change) > 1e-10*own.K ? 1/dh : 0),
            steepness(perHead != 0 ? change*perHead : (own.slope + nei.slope)/2),
            rise(up),
            ownSlope(own.slope),
            neiSlope(nei.slope)
        {}
    };

    struct gravityFactor
    {
        scalar value, byU, byP;
    };

    explicit darcyMean(const twoSided& mean)
    :
        K(mean),
        byMean(1),
        byChange(0)
    {}

    static bool small(const scalar u, const scalar P) { return u*u + P*P < 2.5; }

    static gravityFactor anyFactor(const scalar u, const scalar P);

    //- The same to 1e-8 and without exponentials, if they are small. It is
    //  1 + z*w*(L(z) + L(w))/(z + w) of their halves, with four terms of the
    //  continued fraction of L(z) = coth(z) - 1/z.
    __attribute__((always_inline))
    static gravityFactor smallFactor(const scalar u, const scalar P)
    {
        const scalar s = u*P/4, q = (u*u + P*P)/4, ss = s*s;

        const scalar aboveByQ = 13230 + 315*s;
        const scalar above = 297675 + 19845*s + q*aboveByQ + ss*(1155 + 14*s);
        const scalar aboveByS = 19845 + 315*q + s*(2310 + 42*s);

        const scalar even = 9135 + 105*q + ss;
        const scalar perBelow = 1/(893025 + q*(99225 + 945*q) + ss*even);
        const scalar belowByQ = 99225 + 1890*q + 105*ss;
        const scalar belowByS = 2*s*(even + ss);

        const scalar ratio = above*perBelow;
        const scalar byS = (ratio + s*perBelow*(aboveByS - ratio*belowByS))/4;
        const scalar byQ = s*perBelow*(aboveByQ - ratio*belowByQ)/2;

        return {1 + s*ratio, byS*P + byQ*u, byS*u + byQ*P};
    }

    void scale(const gravityFactor& factor, scalar u, scalar P, const stretch& at)
    {
        const scalar byP = factor.byP*at.perHead;
        const scalar bySpan = K.value*byP*P;

        byChange = factor.byU + byP*at.rise;
        byMean = factor.value - byChange*u;
        K =
        {
            factor.value*K.value,
            byMean*K.byOwn - byChange*at.ownSlope + bySpan,
            byMean*K.byNei + byChange*at.neiSlope - bySpan
        };
    }
};

} // End namespace richards
} // End namespace Foam

#endif
