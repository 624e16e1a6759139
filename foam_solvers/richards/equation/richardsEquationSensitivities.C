#include "richardsEquation.H"
#include "stopwatch.H"

namespace Foam
{
namespace richards
{

void richardsEquation::addAdjointResidual
(
    const scalar time,
    const scalarList& multiplier,
    const scalarList& accountWeights,
    UList<scalar>& source
) const
{
    for (const openFace& open : openFaces_)
    {
        source[region_.row(open.face->cell)] +=
            time*open.weight(accountWeights)*open.flow.slope;
    }

    matrix_.subtractTransposed(multiplier, source);

    if (cross_)
    {
        cross_->addAdjointResidual(openFaces_, accountWeights, source);
    }
}


void richardsEquation::addStorageSensitivity
(
    const label cell,
    const scalar weight,
    scalarList& sensitivity
) const
{
    scalar* byDensity = mix_.byDensity(sensitivity, cell);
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
    const scalarList& accountWeights,
    scalarList& sensitivity
) const
{
    const stopwatch watch(stopwatch::assembly);

    // Both ranks hold a link to a ghost, and each takes half of it
    List<linkWorth> links(region_.links().size());
    forAll(links, i)
    {
        const link& face = region_.links()[i];
        const scalar part = face.nei < graph_.nCells() ? time : time/2;

        links[i] = {part*(multiplier[face.own] - multiplier[face.nei]), 0};
    }

    scalarList faces(openFaces_.size());
    forAll(faces, i)
    {
        const openFace& open = openFaces_[i];
        faces[i] = time*(multiplier[open.face->cell] + open.weight(accountWeights));
    }

    if (cross_)
    {
        cross_->pullBack(openFaces_, links, faces, sensitivity);
    }

    forAll(links, i)
    {
        links[i].flow *= region_.links()[i].shape;
    }
    scheme_->addSensitivity(region_, links, sensitivity);

    forAll(faces, i)
    {
        boundarySite(context_, *scheme_, *openFaces_[i].face, true)
            .addSensitivity(openFaces_[i].flow, faces[i], sensitivity);
    }
}

} // End namespace richards
} // End namespace Foam
