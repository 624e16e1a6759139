#include "weightedScheme.H"

namespace Foam
{
namespace richards
{

weightedScheme::sides weightedScheme::perWeight
(
    const label index,
    const material& one
) const
{
    const link& face = graph_.links()[index];
    const scalar K0 = one.K0(graph_.normals()[index]);
    const scalar own = K0*ownWeight(face, drive(face));
    const scalar nei = K0 - own;

    const scalar hOwn = state_[face.own].h, hNei = state_[face.nei].h;
    const curvePoint atOwn = one(hOwn).conductivity;
    const curvePoint atNei = one(hNei).conductivity;

    if (overHeads_)
    {
        const twoSided K = meanOverHeads(atOwn, atNei, hNei - hOwn);

        return
        {
            {own*K.value, own*K.byOwn, own*K.byNei},
            {nei*K.value, nei*K.byOwn, nei*K.byNei}
        };
    }

    return
    {
        {own*atOwn.K, own*atOwn.slope, 0},
        {nei*atNei.K, 0, nei*atNei.slope}
    };
}


twoSided weightedScheme::byMaterials(const label index) const
{
    const link& face = graph_.links()[index];
    const scalar* own = mix_.weights(face.own);
    const scalar* nei = mix_.weights(face.nei);
    twoSided K{0, 0, 0};

    forAll(mix_.conductors(), i)
    {
        if (own[i] != 0 || nei[i] != 0)
        {
            const sides unit = perWeight(index, *mix_.conductors()[i]);
            K.value += own[i]*unit.own.value + nei[i]*unit.nei.value;
            K.byOwn += own[i]*unit.own.byOwn + nei[i]*unit.nei.byOwn;
            K.byNei += own[i]*unit.own.byNei + nei[i]*unit.nei.byNei;
        }
    }

    K.byOwn += mix_.drift
    (
        face.own,
        [&](const material& one) { return perWeight(index, one).own.value; }
    );
    K.byNei += mix_.drift
    (
        face.nei,
        [&](const material& one) { return perWeight(index, one).nei.value; }
    );
    return K;
}


scalar weightedScheme::saturated
(
    const link& face,
    const scalar own,
    const scalar nei,
    const bool fromOwner
) const
{
    return nei + ownWeight(face, fromOwner ? -1 : 1)*(own - nei);
}


conduction weightedScheme::toHead
(
    const boundaryFace& face,
    const scalar head
) const
{
    const scalar* weight = mix_.weights(face.cell);
    const scalar h = state_[face.cell].h;
    const scalar drive = head - h + face.rise;
    twoSided K{0, 0, 0};

    forAll(mix_.conductors(), i)
    {
        if (weight[i] != 0)
        {
            const material& one = *mix_.conductors()[i];
            const scalar K0 = weight[i]*one.K0(face.normal);
            const twoSided relative = atBoundary(one, h, head, drive > 0);
            K.value += K0*relative.value;
            K.byOwn += K0*relative.byOwn;
            K.byNei += K0*relative.byNei;
        }
    }
    K.byOwn += mix_.drift
    (
        face.cell,
        [&](const material& one)
        {
            return one.K0(face.normal)*atBoundary(one, h, head, drive > 0).value;
        }
    );
    return conduction::of(K, drive);
}


void weightedScheme::addSensitivity
(
    const boundaryFace& face,
    const scalar head,
    const scalar worth,
    scalarList& sensitivity
) const
{
    const scalar h = state_[face.cell].h;
    const scalar drive = head - h + face.rise;

    forAll(mix_.conductors(), i)
    {
        const material& one = *mix_.conductors()[i];

        mix_.byWeight(sensitivity, face.cell)[i] +=
            worth*drive*one.K0(face.normal)
           *atBoundary(one, h, head, drive > 0).value;
    }
}


void weightedScheme::addSensitivity
(
    const wetRegion& region,
    const UList<linkWorth>& worth,
    scalarList& sensitivity
) const
{
    const UList<const material*>& curves = mix_.conductors();

    scalarList byCell(byCells_ ? state_.size() : 0, Zero);

    forAll(worth, j)
    {
        const link& face = region.links()[j];
        const scalar byK = worth[j].flow*drive(face);

        if (byCells_)
        {
            const scalar w = ownWeight(face, drive(face));
            byCell[face.own] += byK*w;
            byCell[face.nei] += byK*(1 - w);
            continue;
        }

        forAll(curves, i)
        {
            const sides unit = perWeight(region.linkIndices()[j], *curves[i]);
            mix_.byWeight(sensitivity, face.own)[i] += byK*unit.own.value;
            mix_.byWeight(sensitivity, face.nei)[i] += byK*unit.nei.value;
        }
    }

    forAll(byCell, cell)
    {
        if (byCell[cell] != 0)
        {
            mix_.forConductors<true>
            (
                cell,
                state_[cell].h,
                [&](label i, const material& one, const material::sample& at)
                {
                    mix_.byWeight(sensitivity, cell)[i] +=
                        byCell[cell]*one.K0().xx()*at.conductivity.K;
                }
            );
        }
    }
}

} // End namespace richards
} // End namespace Foam
