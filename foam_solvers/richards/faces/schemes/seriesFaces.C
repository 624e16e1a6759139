#include "seriesFaces.H"
#include "darcyBatch.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace faceSchemes
{

defineTypeNameAndDebug(series, 0);
addToRunTimeSelectionTable(faceScheme, series, context);


series::series(const context& given)
:
    faceScheme(given),
    scale_(graph_.links().size(), Zero),
    isotropic_(medium_.isotropic())
{
    const label n = medium_.materials().size();

    forAll(scale_, index)
    {
        const link& face = graph_.links()[index];
        const scalar* own = medium_.densities(face.own);

        if
        (
            mix_.remembers(face.own)
         || !std::equal(own, own + n, medium_.densities(face.nei))
        )
        {
            continue;
        }
        if (isotropic_)
        {
            scale_[index] = 1;
        }
        else if (std::count(own, own + n, 0.0) == n - 1)
        {
            const symmTensor K0 = medium_.K0(face.own);
            const vector& normal = graph_.normals()[index];
            scale_[index] = (normal & K0 & normal)/K0.xx();
        }
    }
}


series::pair series::pairOf(const link& face, const label index) const
{
    const vector& normal = graph_.normals()[index];
    const scalar h[2] = {state_[face.own].h, state_[face.nei].h};
    const scalar *own = mix_.weights(face.own), *nei = mix_.weights(face.nei);
    const bool dry[2] = {h[0] < suctionGrid::wettestHead, h[1] < suctionGrid::wettestHead};
    const suctionGrid::position at[2] =
    {
        suctionGrid::position(dry[0] ? h[0] : -1), suctionGrid::position(dry[1] ? h[1] : -1)
    };

    // Both mixtures at both heads, from one look at each conductor's table
    curvePoint ofOwn[2] = {}, ofNei[2] = {};
    forAll(mix_.conductors(), i)
    {
        if (own[i] == 0 && nei[i] == 0)
        {
            continue;
        }
        const material& one = *mix_.conductors()[i];
        const scalar K0 = isotropic_ ? one.K0().xx() : one.K0(normal);
        for (label end = 0; end < 2; ++end)
        {
            const curvePoint point =
                (dry[end] ? one.unsaturated(at[end]) : one.saturated(h[end])).conductivity;
            ofOwn[end].add(own[i]*K0, point);
            ofNei[end].add(nei[i]*K0, point);
        }
    }

    darcyMean near(ofOwn[0], ofOwn[1], h[1] - h[0], face.rise);
    darcyMean far(ofNei[0], ofNei[1], h[1] - h[0], face.rise);
    addDrift(near, face.own, true, normal, h[0], h[1]);
    addDrift(far, face.nei, false, normal, h[0], h[1]);
    return pair(face, near, far);
}


conduction series::betweenMixtures
(
    const link& face,
    const label index,
    twoSided& ownShare
) const
{
    if (isSaturated(face))
    {
        const scalar own = (1 - face.weight)*state_[face.nei].conductivity.K;
        const scalar perSum = 1/(own + face.weight*state_[face.own].conductivity.K);
        const scalar K =
            state_[face.own].conductivity.K*perSum*state_[face.nei].conductivity.K;
        ownShare = {own*perSum, 0, 0};
        return {K, -K, K};
    }

    const pair p = pairOf(face, index);
    ownShare = p.slopes(p.ownShare, -p.ownShare*p.neiShare, p.ownShare*p.neiShare);
    const conduction alike = conduction::of
    (
        p.slopes(p.K, p.K*p.ownShare, p.K*p.neiShare), drive(face)
    );

    const scalar w = unlikeness(face).value;
    if (w == 0)
    {
        return alike;
    }

    const conduction unlike = contactOf(face, index, p).flow();

    return
    {
        w*unlike.K + (1 - w)*alike.K,
        w*unlike.byOwn + (1 - w)*alike.byOwn,
        w*unlike.byNei + (1 - w)*alike.byNei
    };
}


conduction series::across(const link& face, const label index) const
{
    twoSided ownShare;
    return
        scale_[index] == 0
      ? betweenMixtures(face, index, ownShare)
      : scaled(sharedMean(face).K, face, index);
}


void series::acrossEach
(
    const UList<link>& faces,
    const label* indices,
    conduction* through,
    twoSided* ownShares
) const
{
    darcyBatch rising;
    label places[batchSize];

    forAll(faces, i)
    {
        const link& face = faces[i];
        const curvePoint& own = state_[face.own].conductivity;
        const curvePoint& nei = state_[face.nei].conductivity;
        const scalar dh = state_[face.nei].h - state_[face.own].h;

        if (scale_[indices[i]] == 0)
        {
            through[i] = betweenMixtures(face, indices[i], ownShares[i]);
        }
        else if (min(state_[face.own].h, state_[face.nei].h) > 0)
        {
            const scalar K = scale_[indices[i]]*own.K;
            through[i] = {K, -K, K};
        }
        else if (face.rise == 0)
        {
            through[i] = scaled(meanOverHeads(own, nei, dh), face, indices[i]);
        }
        else
        {
            places[rising.size()] = i;
            rising.add(own, nei, dh, face.rise);
        }
    }

    rising.solve();
    for (label j = 0; j < rising.size(); ++j)
    {
        const label i = places[j];
        through[i] = scaled(rising[j], faces[i], indices[i]);
    }
}

} // End namespace faceSchemes
} // End namespace richards
} // End namespace Foam
