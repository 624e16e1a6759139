#include "cellGraph.H"
#include "cyclicPolyPatch.H"
#include "polyMesh.H"
#include "processorPolyPatch.H"
#include "syncTools.H"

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


//- Across each coupled face, from the cell beyond it to the face. Collective.
vectorField fromBeyond(const polyMesh& mesh)
{
    vectorField toFace(mesh.nBoundaryFaces());
    forAll(toFace, i)
    {
        const label face = mesh.nInternalFaces() + i;
        const label cell = mesh.faceOwner()[face];
        toFace[i] = mesh.faceCentres()[face] - mesh.cellCentres()[cell];
    }
    syncTools::swapBoundaryFaceList(mesh, toFace);

    return toFace;
}

} // End anonymous namespace


cellGraph::cellGraph(const polyMesh& mesh, const bool gravity)
:
    nCells_(mesh.nCells()),
    volumes_(mesh.cellVolumes())
{
    const vectorField& centres = mesh.cellCentres();
    const vectorField& faceCentres = mesh.faceCentres();
    const vectorField& areas = mesh.faceAreas();
    const labelList& owner = mesh.faceOwner();
    const vectorField beyond(fromBeyond(mesh));
    const scalar up = gravity ? 1 : 0;

    labelList ghostStart(mesh.boundaryMesh().size() + 1, 0);
    forAll(mesh.boundaryMesh(), i)
    {
        const polyPatch& patch = mesh.boundaryMesh()[i];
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

    forAll(mesh.boundaryMesh(), i)
    {
        const polyPatch& patch = mesh.boundaryMesh()[i];

        if (patch.coupled())
        {
            seam ghosts{ghostStart[i], patch.size(), -1, 0, 0};

            if (isA<processorPolyPatch>(patch))
            {
                const auto& shared = refCast<const processorPolyPatch>(patch);
                ghosts.rank = shared.neighbProcNo();
                ghosts.tag = shared.tag();
            }
            else if (isA<cyclicPolyPatch>(patch))
            {
                const auto& cyclic = refCast<const cyclicPolyPatch>(patch);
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

            forAll(patch, j)
            {
                const label face = patch.start() + j;
                const vector d =
                    faceCentres[face] - centres[owner[face]]
                  - beyond[face - mesh.nInternalFaces()];

                addLink(face, nCells_ + ghosts.start + j, d);
            }
        }
        else if (!polyPatch::constraintType(patch.type()))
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
    rows_.setSize(rowStart_.last());
    forAll(links_, i)
    {
        const link& face = links_[i];

        rows_[next[face.own]++] = {i, face.nei};
        if (face.nei < nCells_)
        {
            rows_[next[face.nei]++] = {i, face.own};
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
