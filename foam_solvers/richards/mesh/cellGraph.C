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

//- A patch that joins cells in any other way would act as a wall
void checkType(const polyPatch& patch)
{
    const bool joins =
        isA<processorPolyPatch>(patch) || isA<cyclicPolyPatch>(patch);
    const bool closed =
        wordList{"empty", "wedge", "symmetry", "symmetryPlane"}
       .found(patch.type());

    if (polyPatch::constraintType(patch.type()) && !joins && !closed)
    {
        FatalErrorInFunction
            << "Patch " << patch.name() << " has the type " << patch.type()
            << ". Join the mesh with matching faces or a cyclic patch"
            << exit(FatalError);
    }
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


cellGraph::cellGraph(const polyMesh& mesh, const vector& down)
:
    mesh_(mesh),
    up_(-down/(mag(down) + ROOTVSMALL)),
    nCells_(mesh.nCells()),
    volumes_(mesh.cellVolumes())
{
    const vectorField& centres = mesh.cellCentres();
    const vectorField& faceCentres = mesh.faceCentres();
    const vectorField& areas = mesh.faceAreas();
    const labelList& owner = mesh.faceOwner();
    const vectorField beyond(fromBeyond(mesh));

    labelList ghostStart(mesh.boundaryMesh().size() + 1, 0);
    forAll(mesh.boundaryMesh(), i)
    {
        const polyPatch& patch = mesh.boundaryMesh()[i];
        checkType(patch);
        ghostStart[i+1] = ghostStart[i] + (patch.coupled() ? patch.size() : 0);
    }

    sendBuffer_.setSize(ghostStart.last());
    links_.setSize(mesh.nInternalFaces() + nGhosts());
    normals_.setSize(links_.size());
    ghostFaces_.setSize(nGhosts());
    toGhosts_.setSize(nGhosts());

    label nLinks = 0;
    const auto addLink = [&](const label face, const label nei, const vector& d)
    {
        const label own = owner[face];
        const scalar area = mag(areas[face]);
        const vector normal = areas[face]/(area + ROOTVSMALL);
        const scalar distance = normalDistance(normal, d);
        const scalar toFace = normal & (faceCentres[face] - centres[own]);
        const scalar weight = min(max(1 - toFace/distance, 1e-9), 1 - 1e-9);

        normals_[nLinks] = normal;
        links_[nLinks++] = {own, nei, area/distance, up_ & d, weight};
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
            else
            {
                const auto& cyclic = refCast<const cyclicPolyPatch>(patch);
                ghosts.partnerStart = ghostStart[cyclic.neighbPatchID()];
            }
            seams_.append(ghosts);

            forAll(patch, j)
            {
                const label face = patch.start() + j;
                const label ghost = ghosts.start + j;

                ghostFaces_[ghost] = face;
                toGhosts_[ghost] =
                    faceCentres[face] - centres[owner[face]]
                  - beyond[face - mesh.nInternalFaces()];
                addLink(face, nCells_ + ghost, toGhosts_[ghost]);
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
                    face,
                    owner[face],
                    area,
                    area/normalDistance(normal, d),
                    up_ & d,
                    up_ & faceCentres[face],
                    normal
                };
            }
            patchNames_.append(patch.name());
            patchFaces_.append(std::move(faces));
        }
    }

    connect();
}


vector cellGraph::span(const label index) const
{
    const link& one = links_[index];
    const vectorField& centres = mesh_.cellCentres();

    return
        one.nei < nCells_
      ? centres[one.nei] - centres[one.own]
      : toGhosts_[one.nei - nCells_];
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
