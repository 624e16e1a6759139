#include "boundarySite.H"

namespace Foam
{
namespace richards
{

faceInflow boundarySite::underHead(const scalar head) const
{
    const conduction through = scheme_.toHead(face_, head);
    const scalar drive = head - at_.state[face_.cell].h + face_.rise;

    faceInflow flow
    {
        faceInflow::head,
        head,
        face_.shape*through.K*drive,
        face_.shape*(exactSlope_ ? through.byOwn : -through.K),
        false,
        {1, 0, 0}
    };

    if (skew_)
    {
        const outflowLimit limited
        (
            flow.value, skew_->cross, face_.area*skew_->supply.value, VGREAT
        );

        flow.value = limited.flow;
        flow.parts = limited.by;
        flow.slope =
            limited.by.twoPoint*flow.slope
          + limited.by.supply*face_.area*skew_->supply.slope;
    }

    return flow;
}


faceInflow boundarySite::underGravity() const
{
    const scalar* rho = at_.medium.densities(face_.cell);
    faceInflow flow{faceInflow::gravity, 0, 0, 0, false, {1, 0, 0}};

    at_.medium.forMaterials<false>
    (
        face_.cell,
        at_.state[face_.cell].h,
        [&](const label i, const material& one, const material::sample& at)
        {
            flow.value += rho[i]*drainage(one)*at.conductivity.K;
            flow.slope += rho[i]*drainage(one)*at.conductivity.slope*exactSlope_;
        }
    );

    return flow;
}


void boundarySite::addSensitivity
(
    const faceInflow& flow,
    const scalar worth,
    scalarList& sensitivity
) const
{
    const label n = at_.medium.materials().size();

    if (flow.by == faceInflow::head)
    {
        scheme_.addSensitivity
        (
            face_, flow.boundaryHead, worth*face_.shape, sensitivity
        );
    }
    else if (flow.by == faceInflow::gravity)
    {
        at_.medium.forMaterials<true>
        (
            face_.cell,
            at_.state[face_.cell].h,
            [&](const label i, const material& one, const material::sample& at)
            {
                sensitivity[face_.cell*n + i] +=
                    worth*drainage(one)*at.conductivity.K;
            }
        );
    }
}

} // End namespace richards
} // End namespace Foam
