#include "boundarySite.H"

namespace Foam
{
namespace richards
{

sloped boundarySite::conductivityAt
(
    const scalar head,
    const bool inwards,
    const material& one
) const
{
    const scalar atBoundary = one(head).conductivity.value;

    if (inwards && scheme_ != faceScheme::integral)
    {
        return {atBoundary, 0};
    }
    if (scheme_ == faceScheme::upwind)
    {
        return one(h_).conductivity;
    }

    const twoSided mean = one.meanConductivity(h_, head);
    if (scheme_ == faceScheme::integral)
    {
        return {mean.value, mean.byOwn};
    }

    // At its own head a boundary far drier than its cell would seal itself.
    // So outflow turns smoothly to the mean, once that is many times larger.
    const scalar gap = max(1 - atBoundary/mean.value, scalar(0));
    const scalar turned = sqr(pow4(gap));

    return
    {
        atBoundary + turned*gap*mean.value,
        turned*(9 - 8*gap)*mean.byOwn
    };
}


sloped boundarySite::perDensity
(
    const faceInflow& flow,
    const material& one
) const
{
    if (flow.by == faceInflow::prescribed)
    {
        return {0, 0};
    }

    const scalar exact = exactSlope_ ? 1 : 0;

    if (flow.by == faceInflow::gravity)
    {
        const scalar saturated =
            one.K0().z()*face_.area*min(face_.normal.z(), scalar(0));
        const sloped K = one(h_).conductivity;

        return {saturated*K.value, exact*saturated*K.slope};
    }

    const scalar drive = flow.boundaryHead - h_ + face_.rise;
    const sloped K = conductivityAt(flow.boundaryHead, drive > 0, one);

    const vector direction = cmptMultiply(face_.normal, face_.normal);
    const scalar saturated = face_.shape*(one.K0() & direction);

    return
    {
        saturated*K.value*drive,
        saturated*(exact*K.slope*drive - K.value)
    };
}


faceInflow boundarySite::mixed(faceInflow flow) const
{
    const scalar* rho = medium_.densities(face_.cell);

    forAll(medium_.materials(), i)
    {
        if (rho[i] != 0)
        {
            const sloped share = perDensity(flow, medium_.materials()[i]);
            flow.value += rho[i]*share.value;
            flow.slope += rho[i]*share.slope;
        }
    }

    return flow;
}

} // End namespace richards
} // End namespace Foam
