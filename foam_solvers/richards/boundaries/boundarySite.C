#include "boundarySite.H"

namespace Foam
{
namespace richards
{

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
    sloped K;

    if (drive > 0 && scheme_ != faceScheme::integral)
    {
        K = {one(flow.boundaryHead).conductivity.value, 0};
    }
    else if (scheme_ == faceScheme::upwind)
    {
        K = one(h_).conductivity;
    }
    else
    {
        // The linear scheme too, for outflow: at a dry boundary's own head the
        // conductivity would seal it, and the drier the tighter
        const twoSided mean = one.meanConductivity(h_, flow.boundaryHead);
        K = {mean.value, mean.byOwn};
    }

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
