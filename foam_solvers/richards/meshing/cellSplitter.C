#include "cellSplitter.H"
#include "emptyPolyPatch.H"
#include "wedgePolyPatch.H"

#include <algorithm>

namespace Foam
{
namespace richards
{
namespace
{

typedef cellSplitter::polygon polygon;

label following(const polygon& face, const std::size_t i)
{
    return face[(i + 1) % face.size()];
}


bool holds(const polygon& face, const label corner)
{
    return std::find(face.begin(), face.end(), corner) != face.end();
}


polygon cornersOf(const cellSplitter::child& cell)
{
    polygon all;
    for (const polygon& face : cell)
    {
        all.insert(all.end(), face.begin(), face.end());
    }
    std::sort(all.begin(), all.end());
    all.erase(std::unique(all.begin(), all.end()), all.end());

    return all;
}


bool faceEachOther(const polyMesh& mesh, const label one, const label other)
{
    const vector& a = mesh.faceAreas()[one];
    const vector& b = mesh.faceAreas()[other];

    return (a & b) < -0.7*mag(a)*mag(b);
}

} // End anonymous namespace


cellSplitter::cellSplitter(const polyMesh& mesh)
:
    mesh_(mesh),
    caps_(mesh.nCells(), -1),
    points_(mesh.points())
{
    forAll(points_, i)
    {
        parents_.push_back({i});
    }

    List<DynamicList<label, 4>> flats(mesh.nCells());
    for (const polyPatch& patch : mesh.boundaryMesh())
    {
        if (isA<emptyPolyPatch>(patch) || isA<wedgePolyPatch>(patch))
        {
            forAll(patch, i)
            {
                flats[patch.faceCells()[i]].append(patch.start() + i);
            }
        }
    }

    // By the faces, as a side that was left to a default patch is empty too
    forAll(flats, cell)
    {
        for (const label one : flats[cell])
        {
            for (const label other : flats[cell])
            {
                if (one < other && faceEachOther(mesh, one, other))
                {
                    caps_[cell] = one;
                    keepWhole(cell, mesh.faces()[one], mesh.faces()[other]);
                }
            }
        }
    }
}


void cellSplitter::keepWhole(const label cell, const face& a, const face& b)
{
    // A point on a wedge's axis belongs to both
    const auto side = [&](const label corner)
    {
        return a.found(corner) - b.found(corner);
    };

    for (const edge& one : mesh_.cells()[cell].edges(mesh_.faces()))
    {
        if (side(one.first())*side(one.second()) < 0)
        {
            wholeEdges_.insert(one);
        }
    }
}


label cellSplitter::mean(const polygon& points)
{
    child parts;
    for (const label one : points)
    {
        parts.push_back(parents_[one]);
    }

    const polygon old = cornersOf(parts);
    if (old.size() == 1)
    {
        return old[0];
    }

    const auto entry = means_.emplace(old, points_.size());
    if (entry.second)
    {
        point sum(Zero);
        for (const label one : old)
        {
            sum += points_[one];
        }
        points_.append(sum/old.size());
        parents_.push_back(old);
    }

    return entry.first->second;
}


std::vector<polygon> cellSplitter::splitFace(const polygon& face)
{
    const std::size_t n = face.size();

    // The outline with the middles of the edges that are split
    polygon outline, middles;
    for (std::size_t i = 0; i < n; ++i)
    {
        outline.push_back(face[i]);
        if (!wholeEdges_.found(edge(face[i], following(face, i))))
        {
            middles.push_back(outline.size());
            outline.push_back(mean({face[i], following(face, i)}));
        }
    }

    if (middles.size() < 2)
    {
        return {face};
    }

    std::vector<polygon> parts;
    for (std::size_t i = 0; i < middles.size(); ++i)
    {
        polygon part;
        for (label j = middles[i]; part.empty() || j != following(middles, i);)
        {
            part.push_back(outline[j]);
            j = (j + 1) % outline.size();
        }
        part.push_back(outline[following(middles, i)]);

        if (middles.size() > 3)
        {
            part.push_back(mean(face));
        }
        parts.push_back(part);
    }
    if (middles.size() == 3)
    {
        parts.push_back
        ({
            outline[middles[0]], outline[middles[1]], outline[middles[2]]
        });
    }

    return parts;
}


void cellSplitter::addCone(polygon base, const label apex)
{
    const face shape(labelList(UList<label>(base.data(), base.size())));
    const pointField corners(points_, shape);
    const face local(identity(shape.size()));

    if ((local.areaNormal(corners) & (points_[apex] - local.centre(corners))) > 0)
    {
        std::reverse(base.begin(), base.end());
    }

    child cone{base};
    for (std::size_t i = 0; i < base.size(); ++i)
    {
        cone.push_back({following(base, i), base[i], apex});
    }
    children_.push_back(cone);
}


void cellSplitter::addColumn(const polygon& bottom, const polygon& top)
{
    child column{bottom, polygon(top.rbegin(), top.rend())};

    for (std::size_t i = 0; i < bottom.size(); ++i)
    {
        polygon side{following(bottom, i), bottom[i], top[i], following(top, i)};

        // On a wedge's axis the two ends share their points
        side.erase(std::unique(side.begin(), side.end()), side.end());
        if (side.back() == side.front())
        {
            side.pop_back();
        }
        if (side.size() > 2)
        {
            column.push_back(side);
        }
    }
    children_.push_back(column);
}


void cellSplitter::splitColumn
(
    const child& cell,
    const polygon& cap,
    const bool inHeight
)
{
    std::map<label, label> above;
    for (const polygon& face : cell)
    {
        for (std::size_t i = 0; i < face.size(); ++i)
        {
            const edge up(face[i], following(face, i));

            if
            (
                holds(cap, up.first()) && !holds(cap, up.second())
             && (inHeight || wholeEdges_.found(up))
            )
            {
                above[up.first()] = up.second();
            }
        }
    }

    for (const polygon& bottom : splitFace(cap))
    {
        polygon middle, top;
        for (const label corner : bottom)
        {
            polygon twins(parents_[corner]);
            for (label& one : twins)
            {
                one = above.count(one) ? above[one] : one;
            }
            top.push_back(mean(twins));
            middle.push_back(inHeight ? mean({corner, top.back()}) : top.back());
        }

        addColumn(bottom, middle);
        if (inHeight)
        {
            addColumn(middle, top);
        }
    }
}


void cellSplitter::splitCone(const child& cell, const polygon& base)
{
    const polygon corners = cornersOf(cell);
    const label apex = *std::find_if_not
    (
        corners.begin(),
        corners.end(),
        [&](const label corner) { return holds(base, corner); }
    );

    // Round the base and half way up; low[i] lies between high[i] and the next
    polygon low, high;
    for (std::size_t i = 0; i < base.size(); ++i)
    {
        low.push_back(mean({base[i], following(base, i)}));
        high.push_back(mean({base[i], apex}));
    }

    const std::vector<polygon> parts = splitFace(base);
    for (std::size_t i = 0; i < base.size(); ++i)
    {
        addCone(parts[i], following(high, i));
    }
    addCone(high, apex);

    if (base.size() == 4)
    {
        addCone(high, mean(base));
        for (std::size_t i = 0; i < 4; ++i)
        {
            addCone({low[i], high[i], following(high, i)}, mean(base));
        }
        return;
    }

    // Cut along its shortest diagonal, the octahedron that is left gives four
    // tetrahedra that grow no worse from one refinement to the next
    const auto diagonal = [&](const label i)
    {
        return magSqr(points_[low[i]] - points_[high[(i + 2) % 3]]);
    };
    label i = diagonal(1) < diagonal(0) ? 1 : 0;
    i = diagonal(2) < diagonal(i) ? 2 : i;

    const label j = (i + 1) % 3, k = (i + 2) % 3;
    const polygon ring{high[i], high[j], low[j], low[k]};

    for (std::size_t m = 0; m < 4; ++m)
    {
        addCone({ring[m], following(ring, m), low[i]}, high[k]);
    }
}


void cellSplitter::splitAtCorners(const child& cell)
{
    const label centre = mean(cornersOf(cell));

    // The centre of the face on the left of each directed edge
    std::map<std::pair<label, label>, label> left;
    for (const polygon& face : cell)
    {
        for (std::size_t i = 0; i < face.size(); ++i)
        {
            left[{face[i], following(face, i)}] = mean(face);
        }
    }

    std::map<label, child> atCorner;
    for (const polygon& face : cell)
    {
        const std::vector<polygon> parts = splitFace(face);

        for (std::size_t i = 0; i < face.size(); ++i)
        {
            const label from = face[i], to = following(face, i);

            atCorner[to].push_back(parts[i]);
            atCorner[from].push_back
            ({
                left[{from, to}], mean({from, to}), left[{to, from}], centre
            });
        }
    }

    for (const auto& entry : atCorner)
    {
        children_.push_back(entry.second);
    }
}


const std::vector<cellSplitter::child>& cellSplitter::splitCell(const label cell)
{
    child faces, triangles, others;
    label cap = -1;

    for (const label index : mesh_.cells()[cell])
    {
        const face& own = mesh_.faces()[index];
        const face out = mesh_.faceOwner()[index] == cell ? own : own.reverseFace();

        if (index == caps_[cell])
        {
            cap = faces.size();
        }

        faces.emplace_back(out.begin(), out.end());
        (out.size() == 3 ? triangles : others).push_back(faces.back());
    }

    const std::size_t nCorners = cornersOf(faces).size();
    children_.clear();

    if (cap >= 0)
    {
        splitColumn(faces, faces[cap], false);
    }
    else if (triangles.empty())
    {
        splitAtCorners(faces);
    }
    else if (triangles.size() == 2 && others.size() == 3 && nCorners == 6)
    {
        splitColumn(faces, triangles[0], true);
    }
    else if (triangles.size() == 4 && faces.size() == nCorners && nCorners < 6)
    {
        splitCone(faces, others.empty() ? triangles[0] : others[0]);
    }
    else
    {
        for (const polygon& face : faces)
        {
            for (const polygon& part : splitFace(face))
            {
                addCone(part, mean(cornersOf(faces)));
            }
        }
    }

    return children_;
}

} // End namespace richards
} // End namespace Foam
