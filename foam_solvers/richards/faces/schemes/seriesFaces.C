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
    scale_(graph_.links().size(), Zero)
{
    const label n = medium_.materials().size();
    const bool isotropic = medium_.isotropic();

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
        if (isotropic)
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


conduction series::betweenMixtures(const link& face, const label index) const
{
    const pair p = pairOf(face, index);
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
    return
        scale_[index] == 0
      ? betweenMixtures(face, index)
      : scaled(sharedMean(face).K, face, index);
}


void series::acrossEach
(
    const UList<link>& faces,
    const label* indices,
    conduction* through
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
            through[i] = betweenMixtures(face, indices[i]);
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


twoSided series::ownShare(const link& face, const label index) const
{
    if (scale_[index] != 0)
    {
        return faceScheme::ownShare(face, index);
    }

    const pair p = pairOf(face, index);
    const scalar both = p.ownShare*p.neiShare;

    return p.slopes(p.ownShare, -both, both);
}

} // End namespace faceSchemes
} // End namespace richards
} // End namespace Foam
