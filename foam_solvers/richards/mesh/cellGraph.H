/*---------------------------------------------------------------------------*\
Description
    A mesh as two-point fluxes see it: cells joined by links.

    The cell across a processor or cyclic face is a ghost, numbered after the
    mesh's own cells, so that such a face is a link like any other.
\*---------------------------------------------------------------------------*/

#ifndef richards_cellGraph_H
#define richards_cellGraph_H

#include "labelList.H"
#include "scalarList.H"
#include "vectorList.H"
#include "wordList.H"

namespace Foam
{

class polyMesh;

namespace richards
{

//- Distance along the normal, bounded on a badly skewed face as OpenFOAM does
inline scalar normalDistance(const vector& normal, const vector& delta)
{
    return max(normal & delta, 0.05*mag(delta));
}


struct link
{
    label own;
    label nei;
    scalar shape;   // area over distance [m]
    scalar rise;    // of the neighbour above the owner; 0 without gravity [m]
    scalar weight;  // of the owner, in linear interpolation
};


struct boundaryFace
{
    label face;         // of the mesh
    label cell;
    scalar area;        // [m2]
    scalar shape;       // area over the distance from the cell's centre [m]
    scalar rise;        // above the cell's centre; 0 without gravity [m]
    scalar elevation;   // against gravity [m]
    vector normal;      // outwards
};


class cellGraph
{
    //- The ghosts of one coupled patch
    struct seam
    {
        label start;
        label size;
        label rank;         // -1 for a cyclic patch
        label tag;
        label partnerStart; // of a cyclic patch's other half
    };

    struct rowEntry
    {
        label index;    // of the link
        label across;   // the cell at its other end
    };

    const polyMesh& mesh_;

    //- Against gravity, or zero without it
    const vector up_;

    label nCells_;
    scalarList volumes_;

    //- Internal faces in the mesh's order, then a link for each ghost
    List<link> links_;

    //- Of each link, from its owner
    vectorList normals_;

    //- For each ghost, its face of the mesh and its link's span
    labelList ghostFaces_;
    vectorList toGhosts_;

    //- Each cell's links, as compressed rows
    labelList rowStart_;
    List<rowEntry> rows_;

    List<seam> seams_;
    mutable scalarList sendBuffer_;

    wordList patchNames_;
    List<List<boundaryFace>> patchFaces_;

    void connect();
    void transfer(scalar* ghostValues) const;

public:

    //- down is the direction of gravity, or zero
    cellGraph(const polyMesh& mesh, const vector& down);

    const polyMesh& mesh() const { return mesh_; }
    const vector& up() const { return up_; }

    label nCells() const { return nCells_; }
    label nGhosts() const { return sendBuffer_.size(); }
    label nWithGhosts() const { return nCells_ + nGhosts(); }

    const scalarList& volumes() const { return volumes_; }
    const List<link>& links() const { return links_; }
    const vectorList& normals() const { return normals_; }

    //- The mesh's face of a link
    label face(const label index) const
    {
        const label ghost = links_[index].nei - nCells_;
        return ghost < 0 ? index : ghostFaces_[ghost];
    }

    //- From the centre of a link's owner to that of its neighbour [m]
    vector span(const label index) const;

    const link& ghostLink(const label ghost) const
    {
        return links_[links_.size() - nGhosts() + ghost];
    }

    //- Call visit(link index, cell across it) for each link of a cell
    template<class Visitor>
    void forLinks(const label cell, Visitor visit) const
    {
        for (label i = rowStart_[cell]; i < rowStart_[cell+1]; ++i)
        {
            visit(rows_[i].index, rows_[i].across);
        }
    }

    //- The patches that liquid could cross, the same on every rank
    const wordList& patchNames() const { return patchNames_; }

    const List<boundaryFace>& patchFaces(const label patch) const
    {
        return patchFaces_[patch];
    }

    //- The index in patchNames(), or an error that lists them
    label patchIndex(const word& name) const;

    //- Give each ghost the valueOf(cell) that its owner has. Collective.
    template<class Getter>
    void exchange(Getter valueOf, scalar* ghostValues) const
    {
        forAll(sendBuffer_, ghost)
        {
            sendBuffer_[ghost] = valueOf(ghostLink(ghost).own);
        }
        transfer(ghostValues);
    }

    //- Swap a value for each ghost with the rank beyond its face. Collective.
    void swap(scalar* byGhost) const
    {
        std::copy(byGhost, byGhost + nGhosts(), sendBuffer_.begin());
        transfer(byGhost);
    }

    //- Add to each cell what other ranks have added to its ghosts. Collective.
    void collect(scalarList& values) const
    {
        swap(values.data() + nCells_);
        for (label ghost = 0; ghost < nGhosts(); ++ghost)
        {
            values[ghostLink(ghost).own] += values[nCells_ + ghost];
        }
    }

    //- Fill in the ghosts at the end of a list. Collective.
    void exchange(scalarList& values) const
    {
        exchange
        (
            [&](const label cell) { return values[cell]; },
            values.data() + nCells_
        );
    }
};

} // End namespace richards
} // End namespace Foam

#endif
