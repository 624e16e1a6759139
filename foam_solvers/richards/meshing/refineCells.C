#include "refineCells.H"
#include "Time.H"
#include "cellSplitter.H"
#include "cyclicPolyPatch.H"
#include "fieldIO.H"

#include <algorithm>

namespace Foam
{
namespace richards
{
namespace
{

struct childFace
{
    cellSplitter::polygon corners;  // turning about the owner's outward normal
    label owner;
    label neighbour;
};


cellSplitter::polygon sortedCorners(cellSplitter::polygon corners)
{
    std::sort(corners.begin(), corners.end());
    return corners;
}

} // End anonymous namespace


void refineCells(polyMesh& mesh)
{
    typedef cellSplitter::polygon polygon;

    cellSplitter splitter(mesh);
    std::vector<childFace> inner;
    std::map<polygon, childFace> unpaired;
    labelList firstChild(mesh.nCells() + 1, Zero);

    for (label cell = 0; cell < mesh.nCells(); ++cell)
    {
        label number = firstChild[cell];

        for (const cellSplitter::child& child : splitter.splitCell(cell))
        {
            for (const polygon& corners : child)
            {
                const auto entry = unpaired.emplace
                (
                    sortedCorners(corners), childFace{corners, number, -1}
                );
                if (!entry.second)
                {
                    inner.push_back(std::move(entry.first->second));
                    inner.back().neighbour = number;
                    unpaired.erase(entry.first);
                }
            }
            ++number;
        }
        firstChild[cell + 1] = number;
    }

    std::sort
    (
        inner.begin(),
        inner.end(),
        [](const childFace& a, const childFace& b)
        {
            return std::tie(a.owner, a.neighbour) < std::tie(b.owner, b.neighbour);
        }
    );

    DynamicList<face> faces;
    DynamicList<label> owner, neighbour, starts, sizes;

    const auto asFace = [](polygon corners)
    {
        return face(labelList(UList<label>(corners.data(), corners.size())));
    };

    for (const childFace& one : inner)
    {
        faces.append(asFace(one.corners));
        owner.append(one.owner);
        neighbour.append(one.neighbour);
    }

    std::size_t matched = 0;
    for (const polyPatch& patch : mesh.boundaryMesh())
    {
        // The second half of a cyclic pair follows the first's order
        const bool mirrored =
            isA<cyclicPolyPatch>(patch)
         && !refCast<const cyclicPolyPatch>(patch).owner();

        starts.append(faces.size());
        for (const face& outward : patch)
        {
            const face old = mirrored ? outward.reverseFace() : outward;

            for (const polygon& part : splitter.splitFace({old.begin(), old.end()}))
            {
                const auto entry = unpaired.find(sortedCorners(part));

                matched += entry != unpaired.end();
                faces.append(mirrored ? asFace(part).reverseFace() : asFace(part));
                owner.append(entry != unpaired.end() ? entry->second.owner : -1);
            }
        }
        sizes.append(faces.size() - starts.last());
    }

    if (matched != unpaired.size() || owner.found(-1))
    {
        FatalErrorInFunction
            << "The parts of the cells do not fit together. Look for badly"
            << " formed cells with checkMesh" << exit(FatalError);
    }

    mesh.faceZones().clear();
    mesh.pointZones().clear();
    mesh.resetPrimitives
    (
        autoPtr<pointField>::New(splitter.points()),
        autoPtr<faceList>::New(std::move(faces)),
        autoPtr<labelList>::New(std::move(owner)),
        autoPtr<labelList>::New(std::move(neighbour)),
        sizes,
        starts
    );

    for (cellZone& zone : mesh.cellZones())
    {
        DynamicList<label> cells;
        for (const label cell : zone)
        {
            cells.append
            (
                identity(firstChild[cell + 1] - firstChild[cell], firstChild[cell])
            );
        }
        zone = cells;
    }

    mesh.setInstance(mesh.time().constant());
    if (!mesh.write())
    {
        writeFailed(mesh.time().path()/mesh.time().constant()/mesh.meshDir());
    }
}

} // End namespace richards
} // End namespace Foam
