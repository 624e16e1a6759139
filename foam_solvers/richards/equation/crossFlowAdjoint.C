#include "crossFlow.H"
#include "polyMesh.H"
#include "tensor.H"

namespace Foam
{
namespace richards
{

void crossFlow::addAdjointResidual
(
    const UList<openFace>& open,
    const scalarList& accountWeights,
    UList<scalar>& source
) const
{
    // With the Jacobian's sign, as addProduct gives it
    scalarList byHead(graph_.nWithGhosts(), Zero);

    for (const skewedCell& one : cells_)
    {
        vector byP(Zero);
        for (label i = one.start; i < one.end; ++i)
        {
            const label opening = openingOf(sides_[i]);
            if (opening >= 0)
            {
                byP -= open[opening].weight(accountWeights)*slopes_[i].toOther;
            }
        }

        byHead[one.cell] += byP & one.byOwn;
        for (label i = one.start; i < one.end && sides_[i].index >= 0; ++i)
        {
            byHead[sides_[i].other] += byP & slopes_[i].byOther;
        }
    }

    graph_.collect(byHead);

    forAll(region_.cells(), row)
    {
        source[row] -= byHead[region_.cells()[row]];
    }
}


void crossFlow::pullBack
(
    const UList<openFace>& open,
    UList<linkWorth>& links,
    UList<scalar>& faces,
    scalarList& sensitivity
) const
{
    const porousMedium& medium = at_.medium;

    const List<linkWorth> ofLinks(links);
    const scalarList ofFaces(faces);
    scalarList bySupply(supply_.size(), Zero);

    // Through the limit
    forAll(links, i)
    {
        const link& face = region_.links()[i];
        const label index = region_.linkIndices()[i];
        const linkState& state = links_[index];

        if (corrected(face, index))
        {
            const scalar worth = ofLinks[i].flow;

            bySupply[state.by.supply < 0 ? face.own : face.nei] +=
                worth*state.by.supply*state.area;

            links[i] =
            {
                worth*state.by.twoPoint,
               -worth*state.by.cross*(state.ownMissed + state.neiMissed)
            };
        }
    }
    forAll(faces, i)
    {
        const outflowLimit::slopes& by = open[i].flow.parts;

        bySupply[open[i].face->cell] += ofFaces[i]*by.supply*open[i].face->area;
        faces[i] *= by.twoPoint;
    }

    forAll(bySupply, cell)
    {
        if (bySupply[cell] != 0)
        {
            medium.forMaterials<true>
            (
                cell,
                at_.state[cell].h,
                [&](label i, const material& one, const material::sample& at)
                {
                    at_.mix.byDensity(sensitivity, cell)[i] +=
                        bySupply[cell]*supply(cell, one, at.conductivity).value;
                }
            );
        }
    }

    const auto worthOfMissed = [&](const side& face) -> scalar
    {
        if (face.index < 0)
        {
            const label opening = openingOf(face);
            return opening < 0 ? 0 : ofFaces[opening]*effect(face, open);
        }

        // The other rank takes half of a ghost's link, but none of this Y
        const scalar whole = face.other < graph_.nCells() ? 1 : 2;

        return
            whole*face.way*ofLinks[links_[face.index].place].flow
           *effect(face, open);
    };

    // Through each cell's fit. Without anisotropy, K0 drops out of it.
    const bool isotropic = medium.isotropic();
    List<symmTensor> byK0(isotropic ? 0 : supply_.size(), Zero);

    for (const skewedCell& one : cells_)
    {
        if (!region_.awake(one.cell))
        {
            continue;
        }

        vector byP(Zero);
        for (label i = one.start; i < one.end; ++i)
        {
            const side& face = sides_[i];
            byP += worthOfMissed(face)*face.lean;
        }
        const vector byMoment = one.inverse & byP;

        for (label i = one.start; i < (isotropic ? one.end : one.wallsEnd); ++i)
        {
            const side& face = sides_[i];
            const scalar perFlow = face.perFlow;
            const vector row = face.row();
            const scalar byValue = face.fitted*(byMoment & row);
            const vector byRow =
                face.fitted*(face.inflow*perFlow - (row & one.p))*byMoment
              - byValue*one.p;

            if (face.index >= 0)
            {
                linkWorth& worth = links[links_[face.index].place];
                worth.flow += face.way*byValue*perFlow;
                worth.share += face.way*(byRow & (face.reach - face.nu));
            }
            else if (openingOf(face) >= 0)
            {
                // The condition may have chosen otherwise for the two-point flow
                const label opening = openingOf(face);

                boundarySite(at_, scheme_, *open[opening].face, true)
                   .addSensitivity
                    (
                        twoPoint_[opening], byValue*perFlow, sensitivity
                    );
            }

            if (!isotropic)
            {
                const scalar byMissed = worthOfMissed(face);
                const scalar perKappa = face.area*perFlow;
                const vector byNu =
                    (1 - face.t)*byRow - byMissed*face.area*face.kappa*one.p;
                const scalar byKappa =
                    byMissed*face.missed(one.p) - byValue*(row & one.p);

                // kappa is n.K0.n, and nu is K0.n/kappa
                const vector& n = face.normal;
                byK0[one.cell] +=
                    symm(perKappa*(byNu + (byKappa - (byNu & face.nu))*n)*n);
                if (face.index >= 0)
                {
                    const vector byFar = -face.t*face.beyond*byRow;
                    byK0[face.other] += symm((byFar - (byFar & face.nuBeyond)*n)*n);
                }
            }
        }
    }

    forAll(byK0, cell)
    {
        forAll(medium.materials(), i)
        {
            at_.mix.byDensity(sensitivity, cell)[i] +=
                byK0[cell] && medium.materials()[i].K0();
        }
    }
}

} // End namespace richards
} // End namespace Foam
