#include "boxShares.H"
#include "polyMesh.H"

namespace Foam
{
namespace richards
{

List<boundBox> cellBoxes(const polyMesh& mesh)
{
    List<boundBox> boxes(mesh.nCells(), boundBox::invertedBox);
    for (const labelList* cells : {&mesh.faceOwner(), &mesh.faceNeighbour()})
    {
        forAll(*cells, face)
        {
            boxes[(*cells)[face]].add(mesh.points(), mesh.faces()[face]);
        }
    }
    return boxes;
}


boundBox readBox(const dictionary& dict)
{
    return boundBox(dict.get<point>("min"), dict.get<point>("max"));
}


vector overlap(const boundBox& part, const boundBox& box)
{
    vector shares = min(part.max(), box.max()) - max(part.min(), box.min());
    for (direction axis = 0; axis < 3; ++axis)
    {
        const scalar length = part.span()[axis];
        shares[axis] =
            length > 0 ? max(shares[axis], scalar(0))/length : shares[axis] >= 0;
    }
    return shares;
}


scalarList boxShares(const polyMesh& mesh, const boundBox& box)
{
    const List<boundBox> cells(cellBoxes(mesh));
    scalarList shares(cells.size());
    forAll(shares, cell)
    {
        shares[cell] = cmptProduct(overlap(cells[cell], box));
    }
    return shares;
}

} // End namespace richards
} // End namespace Foam
