#include "boundarySite.H"

namespace Foam
{
namespace richards
{

faceInflow boundarySite::underHead(const scalar head) const
{
    const conduction through = scheme_.toHead(face_, head);
    const scalar drive = head - at_.state[face_.cell].h + face_.rise;

    faceInflow flow(faceInflow::head, face_.shape*through.K*drive);
    flow.boundaryHead = head;
    flow.slope = face_.shape*(exactSlope_ ? through.byOwn : -through.K);
    flow.byHead = face_.shape*through.byNei;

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
    const scalar* weight = at_.mix.weights(face_.cell);
    const scalar h = at_.state[face_.cell].h;
    faceInflow flow(faceInflow::gravity);
    flow.slope = at_.mix.drift
    (
        face_.cell,
        [&](const material& one) { return drainage(one)*one(h).conductivity.K; }
    );
    at_.mix.forConductors<false>
    (
        face_.cell,
        h,
        [&](const label i, const material& one, const material::sample& at)
        {
            flow.value += weight[i]*drainage(one)*at.conductivity.K;
            flow.slope += weight[i]*drainage(one)*at.conductivity.slope;
        }
    );
    flow.slope *= exactSlope_;
    return flow;
}


void boundarySite::addSensitivity
(
    const faceInflow& flow,
    const scalar worth,
    scalarList& sensitivity
) const
{

    if (flow.by == faceInflow::head)
    {
        scheme_.addSensitivity
        (
            face_, flow.boundaryHead, worth*face_.shape, sensitivity
        );
    }
    else if (flow.by == faceInflow::gravity)
    {
        at_.mix.forConductors<true>
        (
            face_.cell,
            at_.state[face_.cell].h,
            [&](const label i, const material& one, const material::sample& at)
            {
                at_.mix.byWeight(sensitivity, face_.cell)[i] +=
                    worth*drainage(one)*at.conductivity.K;
            }
        );
    }
}

} // End namespace richards
} // End namespace Foam
