#include "weightedScheme.H"

namespace Foam
{
namespace richards
{

weightedScheme::sides weightedScheme::perDensity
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
    const scalar* own = medium_.densities(graph_.links()[index].own);
    const scalar* nei = medium_.densities(graph_.links()[index].nei);
    twoSided K{0, 0, 0};

    forAll(medium_.materials(), i)
    {
        if (own[i] != 0 || nei[i] != 0)
        {
            const sides unit = perDensity(index, medium_.materials()[i]);
            K.value += own[i]*unit.own.value + nei[i]*unit.nei.value;
            K.byOwn += own[i]*unit.own.byOwn + nei[i]*unit.nei.byOwn;
            K.byNei += own[i]*unit.own.byNei + nei[i]*unit.nei.byNei;
        }
    }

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
    const scalar* rho = medium_.densities(face.cell);
    const scalar h = state_[face.cell].h;
    const scalar drive = head - h + face.rise;
    twoSided K{0, 0, 0};

    forAll(medium_.materials(), i)
    {
        if (rho[i] != 0)
        {
            const material& one = medium_.materials()[i];
            const sloped relative = atBoundary(one, h, head, drive > 0);

            K.value += rho[i]*one.K0(face.normal)*relative.value;
            K.byOwn += rho[i]*one.K0(face.normal)*relative.slope;
        }
    }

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
    const label n = medium_.materials().size();
    const scalar h = state_[face.cell].h;
    const scalar drive = head - h + face.rise;

    forAll(medium_.materials(), i)
    {
        const material& one = medium_.materials()[i];

        sensitivity[face.cell*n + i] +=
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
    const PtrList<material>& materials = medium_.materials();
    const label n = materials.size();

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

        forAll(materials, i)
        {
            const sides unit = perDensity(region.linkIndices()[j], materials[i]);
            sensitivity[face.own*n + i] += byK*unit.own.value;
            sensitivity[face.nei*n + i] += byK*unit.nei.value;
        }
    }

    forAll(byCell, cell)
    {
        if (byCell[cell] != 0)
        {
            medium_.forMaterials<true>
            (
                cell,
                state_[cell].h,
                [&](label i, const material& one, const material::sample& at)
                {
                    sensitivity[cell*n + i] +=
                        byCell[cell]*one.K0().xx()*at.conductivity.K;
                }
            );
        }
    }
}

} // End namespace richards
} // End namespace Foam
