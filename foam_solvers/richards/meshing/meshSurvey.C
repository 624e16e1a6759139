#include "meshSurvey.H"
#include "OFstream.H"
#include "cyclicPolyPatch.H"
#include "fieldIO.H"
#include "meshSearch.H"
#include "SubField.H"
#include "Time.H"
#include "polyMesh.H"
#include "wedgePolyPatch.H"

#include <fstream>

namespace Foam
{
namespace richards
{
namespace
{

template<class Type>
void writeRaw(const fileName& path, const UList<Type>& values)
{
    std::ofstream file(path, std::ios::binary);
    file.write
    (
        reinterpret_cast<const char*>(values.cdata()),
        values.size()*sizeof(Type)
    );
    file.close();

    if (!file)
    {
        writeFailed(path);
    }
}


pointField readPoints(const fileName& path)
{
    pointField points(max(Foam::fileSize(path), off_t(0))/sizeof(point));

    std::ifstream(path, std::ios::binary)
        .read(reinterpret_cast<char*>(points.data()), points.byteSize());

    return points;
}


void writeLine(Ostream& index, const word& key, const vector& v)
{
    index<< key << ' ' << v.x() << ' ' << v.y() << ' ' << v.z() << nl;
}

} // End anonymous namespace


void writeGeometry(const polyMesh& mesh)
{
    if (Pstream::parRun())
    {
        FatalErrorInFunction
            << "Run this without -parallel" << exit(FatalError);
    }

    const fileName folder = outputFolder(mesh, "geometry");

    writeRaw(folder/"cellCentres", mesh.cellCentres());
    writeRaw(folder/"cellVolumes", mesh.cellVolumes());

    OFstream index(folder/"index");
    index.precision(17);
    index<< "labelBytes " << label(sizeof(label)) << nl;

    writeLine(index, "corner", mesh.bounds().min());
    writeLine(index, "corner", mesh.bounds().max());

    for (const polyPatch& patch : mesh.boundaryMesh())
    {
        index
            << "patch " << patch.name() << ' ' << patch.type() << ' '
            << patch.start() << nl;
        writeRaw
        (
            folder/("patch" + Foam::name(patch.index())),
            vectorField(patch.faceCentres())
        );

        if (isA<wedgePolyPatch>(patch) && patch.size())
        {
            writeLine(index, "axis", refCast<const wedgePolyPatch>(patch).axis());
        }
    }

    for (const cellZone& zone : mesh.cellZones())
    {
        index<< "zone " << zone.name() << nl;
        writeRaw<label>(folder/("zone" + Foam::name(zone.index())), zone);
    }

    index.flush();
    if (!index.good())
    {
        writeFailed(index.name());
    }
}


void writeSurvey(const polyMesh& mesh, const vector& down)
{
    writeGeometry(mesh);
    const fileName folder = outputFolder(mesh, "geometry");

    labelList starts(mesh.nFaces() + 1, Zero);
    DynamicList<label> corners;
    forAll(mesh.faces(), face)
    {
        corners.append(mesh.faces()[face]);
        starts[face + 1] = corners.size();
    }

    writeRaw(folder/"points", mesh.points());
    writeRaw(folder/"faceStarts", starts);
    writeRaw(folder/"faceCorners", corners);
    writeRaw(folder/"faceAreas", mesh.faceAreas());
    writeRaw(folder/"owner", mesh.faceOwner());
    writeRaw(folder/"neighbour", mesh.faceNeighbour());

    const meshSearch search(mesh, polyMesh::FACE_CENTRE_TRIS);
    const vector sky = -2*mesh.bounds().mag()*down;

    scalarList depths(mesh.nCells(), Zero);
    forAll(depths, cell)
    {
        const point& centre = mesh.cellCentres()[cell];
        const pointIndexHit ground = search.intersection(centre, centre + sky);

        if (ground.hit())
        {
            depths[cell] = mag(ground.hitPoint() - centre);
        }
    }
    writeRaw(folder/"cellDepths", depths);

    const pointField points
    (
        readPoints(mesh.time().path()/"constant"/"surveyPoints")
    );
    labelList holders(points.size());
    forAll(points, i)
    {
        // A point on the boundary belongs to the mesh, whatever its rounding
        const point& p = points[i];
        const label nearest = search.findNearestCell(p);
        const point within = p + 1e-3*(mesh.cellCentres()[nearest] - p);

        // The search can miss a point of a concave cell
        holders[i] = search.findCell(within);
        if (holders[i] < 0 && search.isInside(within))
        {
            holders[i] = nearest;
        }
    }
    writeRaw(folder/"holders", holders);
}

} // End namespace richards
} // End namespace Foam
