#include "cellGraph.H"
#include "cyclicFvPatch.H"
#include "emptyFvPatch.H"
#include "fvMesh.H"
#include "processorFvPatch.H"
#include "symmetryFvPatch.H"
#include "symmetryPlaneFvPatch.H"
#include "wedgeFvPatch.H"

namespace Foam
{
namespace richards
{
namespace
{

//- Distance along the normal, bounded on a badly skewed face as OpenFOAM does
scalar normalDistance(const vector& normal, const vector& delta)
{
    return max(normal & delta, 0.05*mag(delta));
}


bool isWall(const fvPatch& patch)
{
    return
        !patch.coupled()
     && !isA<emptyFvPatch>(patch)
     && !isA<wedgeFvPatch>(patch)
     && !isA<symmetryFvPatch>(patch)
     && !isA<symmetryPlaneFvPatch>(patch);
}

} // End anonymous namespace


cellGraph::cellGraph(const fvMesh& mesh, const bool gravity)
:
    nCells_(mesh.nCells()),
    volumes_(mesh.cellVolumes())
{
    const vectorField& centres = mesh.cellCentres();
    const vectorField& faceCentres = mesh.faceCentres();
    const vectorField& areas = mesh.faceAreas();
    const labelList& owner = mesh.faceOwner();
    const scalar up = gravity ? 1 : 0;

    labelList ghostStart(mesh.boundary().size() + 1, 0);
    forAll(mesh.boundary(), i)
    {
        const fvPatch& patch = mesh.boundary()[i];
        ghostStart[i+1] = ghostStart[i] + (patch.coupled() ? patch.size() : 0);
    }

    sendBuffer_.setSize(ghostStart.last());
    links_.setSize(mesh.nInternalFaces() + nGhosts());
    directions_.setSize(links_.size());

    label nLinks = 0;
    const auto addLink = [&](const label face, const label nei, const vector& d)
    {
        const label own = owner[face];
        const scalar area = mag(areas[face]);
        const vector normal = areas[face]/(area + ROOTVSMALL);
        const scalar distance = normalDistance(normal, d);
        const scalar toFace = normal & (faceCentres[face] - centres[own]);
        const scalar weight = min(max(1 - toFace/distance, 0.0), 1.0);

        directions_[nLinks] = cmptMultiply(normal, normal);
        links_[nLinks++] = {own, nei, area/distance, up*d.z(), weight};
    };

    for (label face = 0; face < mesh.nInternalFaces(); ++face)
    {
        const label nei = mesh.faceNeighbour()[face];
        addLink(face, nei, centres[nei] - centres[owner[face]]);
    }

    forAll(mesh.boundary(), i)
    {
        const fvPatch& patch = mesh.boundary()[i];

        if (patch.coupled())
        {
            seam ghosts{ghostStart[i], patch.size(), -1, 0, 0};

            if (isA<processorFvPatch>(patch))
            {
                const auto& shared = refCast<const processorFvPatch>(patch);
                ghosts.rank = shared.neighbProcNo();
                ghosts.tag = shared.tag();
            }
            else if (isA<cyclicFvPatch>(patch))
            {
                const auto& cyclic = refCast<const cyclicFvPatch>(patch);
                ghosts.partnerStart = ghostStart[cyclic.neighbPatchID()];
            }
            else
            {
                FatalErrorInFunction
                    << "Patch " << patch.name() << " has the type "
                    << patch.type() << ". Join the mesh with matching faces"
                    << " or a cyclic patch" << exit(FatalError);
            }
            seams_.append(ghosts);

            const vectorField delta(patch.delta());
            forAll(delta, j)
            {
                const label ghost = nCells_ + ghosts.start + j;
                addLink(patch.start() + j, ghost, delta[j]);
            }
        }
        else if (isWall(patch))
        {
            List<boundaryFace> faces(patch.size());
            forAll(faces, j)
            {
                const label face = patch.start() + j;
                const scalar area = mag(areas[face]);
                const vector normal = areas[face]/(area + ROOTVSMALL);
                const vector d = faceCentres[face] - centres[owner[face]];

                faces[j] =
                {
                    owner[face],
                    area,
                    area/normalDistance(normal, d),
                    up*d.z(),
                    faceCentres[face].z(),
                    normal
                };
            }
            patchNames_.append(patch.name());
            patchFaces_.append(std::move(faces));
        }
    }

    connect();
}


void cellGraph::connect()
{
    rowStart_.setSize(nCells_ + 1, 0);
    for (const link& face : links_)
    {
        ++rowStart_[face.own + 1];
        if (face.nei < nCells_)
        {
            ++rowStart_[face.nei + 1];
        }
    }
    for (label cell = 0; cell < nCells_; ++cell)
    {
        rowStart_[cell+1] += rowStart_[cell];
    }

    labelList next(rowStart_);
    rowLinks_.setSize(rowStart_.last());
    forAll(links_, i)
    {
        rowLinks_[next[links_[i].own]++] = i;
        if (links_[i].nei < nCells_)
        {
            rowLinks_[next[links_[i].nei]++] = i;
        }
    }
}


void cellGraph::transfer(scalar* ghostValues) const
{
    if (seams_.empty())
    {
        return;
    }

    const label firstRequest = UPstream::nRequests();

    for (const seam& ghosts : seams_)
    {
        scalar* into = ghostValues + ghosts.start;

        if (ghosts.rank < 0)
        {
            const scalar* from = sendBuffer_.cdata() + ghosts.partnerStart;
            std::copy(from, from + ghosts.size, into);
            continue;
        }

        const auto mode = UPstream::commsTypes::nonBlocking;
        const std::streamsize bytes = ghosts.size*sizeof(scalar);
        const scalar* from = sendBuffer_.cdata() + ghosts.start;

        UIPstream::read
        (
            mode, ghosts.rank, reinterpret_cast<char*>(into), bytes, ghosts.tag
        );
        UOPstream::write
        (
            mode,
            ghosts.rank,
            reinterpret_cast<const char*>(from),
            bytes,
            ghosts.tag
        );
    }

    UPstream::waitRequests(firstRequest);
}


label cellGraph::patchIndex(const word& name) const
{
    const label index = patchNames_.find(name);

    if (index < 0)
    {
        FatalErrorInFunction
            << "The mesh has no open patch " << name << ". Use one of "
            << flatOutput(patchNames_) << exit(FatalError);
    }

    return index;
}

} // End namespace richards
} // End namespace Foam
