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
    label cell;
    scalar area;        // [m2]
    scalar shape;       // area over the distance from the cell's centre [m]
    scalar rise;        // above the cell's centre; 0 without gravity [m]
    scalar elevation;   // [m]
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

    label nCells_;
    scalarList volumes_;

    //- Internal faces in the mesh's order, then a link for each ghost
    List<link> links_;

    //- The squared components of each link's normal
    vectorList directions_;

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

    cellGraph(const polyMesh& mesh, const bool gravity);

    label nCells() const { return nCells_; }
    label nGhosts() const { return sendBuffer_.size(); }
    label nWithGhosts() const { return nCells_ + nGhosts(); }

    const scalarList& volumes() const { return volumes_; }
    const List<link>& links() const { return links_; }
    const vectorList& directions() const { return directions_; }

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
