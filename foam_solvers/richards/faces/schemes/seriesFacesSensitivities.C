#include "seriesFaces.H"

namespace Foam
{
namespace richards
{
namespace faceSchemes
{

scalar series::addContactSensitivity
(
    const link& face,
    const label index,
    const pair& p,
    const scalar byK,
    scalarList& sensitivity
) const
{
    const sloped w = unlikeness(face);
    if (w.value == 0)
    {
        return byK;
    }

    const materialContact contact(contactOf(face, index, p));
    contact.addSensitivity(byK*w.value, sensitivity);

    const scalar byDistance = byK*w.slope*(contact.flow().K - p.K);

    forAll(medium_.materials(), i)
    {
        const scalar gap =
            medium_.densities(face.own)[i] - medium_.densities(face.nei)[i];

        mix_.byDensity(sensitivity, face.own)[i] += byDistance*gap;
        mix_.byDensity(sensitivity, face.nei)[i] -= byDistance*gap;
    }

    return byK*(1 - w.value);
}


void series::samplePoints(const wetRegion& region) const
{
    const label n = mix_.conductors().size();
    const auto sample = [&](const label cell)
    {
        mix_.forConductors<true>
        (
            cell,
            state_[cell].h,
            [&](const label i, const material&, const material::sample& at)
            {
                points_[cell*n + i] = at.conductivity;
            }
        );
    };

    points_.setSize(state_.size()*n);
    std::for_each(region.cells().begin(), region.cells().end(), sample);
    std::for_each(region.rim().begin(), region.rim().end(), sample);
    for (label ghost = graph_.nCells(); ghost < state_.size(); ++ghost)
    {
        sample(ghost);
    }
}


void series::addSensitivity
(
    const boundaryFace& face,
    const scalar head,
    const scalar worth,
    scalarList& sensitivity
) const
{
    const scalar h = state_[face.cell].h;
    const darcyMean mean = meanToHead(face, head);
    forAll(mix_.conductors(), i)
    {
        const material& one = *mix_.conductors()[i];
        mix_.byWeight(sensitivity, face.cell)[i] +=
            worth*(head - h + face.rise)*one.K0(face.normal)
           *mean.by(one, h, head);
    }
}


void series::addSensitivity
(
    const wetRegion& region,
    const UList<linkWorth>& worth,
    scalarList& sensitivity
) const
{
    const label n = mix_.conductors().size();
    samplePoints(region);

    forAll(worth, j)
    {
        const link& face = region.links()[j];
        const label index = region.linkIndices()[j];
        const scalar dh = state_[face.nei].h - state_[face.own].h;

        const auto alike = [&]()
        {
            darcyMean mean = sharedMean(face);
            mean.K.value *= scale_[index];
            return pair(face, mean, mean);
        };
        const pair p = scale_[index] != 0 ? alike() : pairOf(face, index);

        scalar byK = worth[j].flow*drive(face);
        if (scale_[index] == 0 && !isSaturated(face))
        {
            byK = addContactSensitivity(face, index, p, byK, sensitivity);
        }

        const scalar byShare = worth[j].share*p.ownShare*p.neiShare;
        const scalar own = (byK*p.K*p.ownShare - byShare)/p.own.K.value;
        const scalar nei = (byK*p.K*p.neiShare + byShare)/p.nei.K.value;

        for (label i = 0; i < n; ++i)
        {
            const curvePoint& a = points_[face.own*n + i];
            const curvePoint& b = points_[face.nei*n + i];
            const scalar mean = meanOverHeads(a, b, dh).value;
            const scalar K0 =
                mix_.conductors()[i]->K0(graph_.normals()[index]);

            mix_.byWeight(sensitivity, face.own)[i] +=
                own*K0*(p.own.byMean*mean + p.own.byChange*(b.K - a.K));
            mix_.byWeight(sensitivity, face.nei)[i] +=
                nei*K0*(p.nei.byMean*mean + p.nei.byChange*(b.K - a.K));
        }
    }
}

} // End namespace faceSchemes
} // End namespace richards
} // End namespace Foam
