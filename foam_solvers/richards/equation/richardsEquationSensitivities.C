#include "richardsEquation.H"
#include "stopwatch.H"

namespace Foam
{
namespace richards
{

void richardsEquation::addStorageSensitivity
(
    const label cell,
    const scalar weight,
    scalarList& sensitivity
) const
{
    scalar* byDensity = &sensitivity[cell*medium_.materials().size()];
    const scalar* rho = medium_.densities(cell);
    const scalar volume = weight*graph_.volumes()[cell];
    const scalar pores = volume*medium_.porosity(cell);
    scalar theta = 0;

    medium_.forMaterials<true>
    (
        cell,
        state_[cell].h,
        [&](const label i, const material&, const material::sample& at)
        {
            theta += rho[i]*at.saturation.value;
            byDensity[i] += pores*at.saturation.value;
        }
    );

    forAll(medium_.materials(), i)
    {
        byDensity[i] += volume*theta*medium_.materials()[i].porosity();
    }
}


void richardsEquation::addFlowSensitivity
(
    const scalar time,
    const scalarList& multiplier,
    const scalarList& patchWeights,
    scalarList& sensitivity
) const
{
    const stopwatch watch(stopwatch::assembly);

    const PtrList<material>& materials = medium_.materials();
    const label n = materials.size();

    const auto byFaceConductivity = [&](const link& face)
    {
        return
            time*face.shape*drive(face)
           *(multiplier[face.own] - multiplier[face.nei]);
    };

    if (byCellConductivity_)
    {
        scalarList byConductivity(state_.size(), Zero);

        for (const link& face : region_.links())
        {
            const scalar weight = byFaceConductivity(face);
            byConductivity[face.own] += weight*ownerShare(face);
            byConductivity[face.nei] += weight*(1 - ownerShare(face));
        }

        for (const UList<label>* cells : {&region_.cells(), &region_.rim()})
        {
            for (const label cell : *cells)
            {
                medium_.forMaterials<true>
                (
                    cell,
                    state_[cell].h,
                    [&](label i, const material& one, material::sample at)
                    {
                        sensitivity[cell*n + i] +=
                            byConductivity[cell]*one.K0().x()
                           *at.conductivity.value;
                    }
                );
            }
        }
    }
    else
    {
        for (const label index : region_.linkIndices())
        {
            const link& face = graph_.links()[index];
            const scalar weight = byFaceConductivity(face);

            forAll(materials, i)
            {
                const sides unit = perDensity(index, materials[i]);
                sensitivity[face.own*n + i] += weight*unit.own.value;
                sensitivity[face.nei*n + i] += weight*unit.nei.value;
            }
        }
    }

    for (const openFace& open : openFaces_)
    {
        const label cell = open.face->cell;
        const scalar weight =
            time*(multiplier[cell] + patchWeights[open.patch]);
        const boundarySite at(site(*open.face, true));

        forAll(materials, i)
        {
            sensitivity[cell*n + i] +=
                weight*at.perDensity(open.flow, materials[i]).value;
        }
    }
}

} // End namespace richards
} // End namespace Foam
