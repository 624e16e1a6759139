/*---------------------------------------------------------------------------*\
Description
    Splits cells into eight, or into four or two where the mesh is one cell
    thick, and keeps their shapes: tetrahedra, prisms, pyramids and hexahedra give
    their like. Any other polyhedron gives a cell at each corner or, if it has
    triangles, a cone on each part of its faces.
\*---------------------------------------------------------------------------*/

#ifndef richards_cellSplitter_H
#define richards_cellSplitter_H

#include "DynamicList.H"
#include "edgeHashes.H"
#include "polyMesh.H"

#include <map>
#include <vector>

namespace Foam
{
namespace richards
{

class cellSplitter
{
public:

    typedef std::vector<label> polygon;

    //- Its faces, each turning about its outward normal
    typedef std::vector<polygon> child;

private:

    const polyMesh& mesh_;

    //- Where the mesh is one cell thick: a face of each cell there, else -1, and
    //  the edges across the thickness
    labelList caps_;
    edgeHashSet wholeEdges_;

    DynamicList<point> points_;

    //- Each new point is the mean of some of the old, which also name it
    std::vector<polygon> parents_;
    std::map<polygon, label> means_;

    std::vector<child> children_;

    label mean(const polygon& points);
    void keepWhole(const label cell, const face& a, const face& b);

    void addCone(polygon base, const label apex);
    void addColumn(const polygon& bottom, const polygon& top);

    void splitColumn(const child& cell, const polygon& cap, const bool inHeight);
    void splitCone(const child& cell, const polygon& base);
    void splitAtCorners(const child& cell);

public:

    explicit cellSplitter(const polyMesh& mesh);

    //- The old points, then those that splitting has added
    const UList<point>& points() const { return points_; }

    std::vector<polygon> splitFace(const polygon& face);

    const std::vector<child>& splitCell(const label cell);
};

} // End namespace richards
} // End namespace Foam

#endif
