#include "flowFunction.H"
#include "addToRunTimeSelectionTable.H"
#include "polyMesh.H"

namespace Foam
{
namespace richards
{
namespace flowFunctions
{

//- The liquid in the mesh, or in the box from "min" to "max", times "factor".
//  A cell counts by the share of its bounding box that lies inside.
class storedLiquid : public flowFunction
{
public:

    TypeName("storedLiquid");

    storedLiquid
    (
        const dictionary& dict,
        const polyMesh& mesh,
        const cellGraph& graph
    )
    :
        flowFunction(graph)
    {
        cellWeights = dict.getOrDefault<scalar>("factor", 1);

        if (!dict.found("min"))
        {
            return;
        }

        pointField low(mesh.nCells(), point::max);
        pointField high(mesh.nCells(), point::min);

        const auto enclose = [&](const labelList& cellOfFace)
        {
            forAll(cellOfFace, face)
            {
                const label cell = cellOfFace[face];
                for (const label corner : mesh.faces()[face])
                {
                    low[cell] = min(low[cell], mesh.points()[corner]);
                    high[cell] = max(high[cell], mesh.points()[corner]);
                }
            }
        };
        enclose(mesh.faceOwner());
        enclose(mesh.faceNeighbour());

        const point boxLow(dict.get<point>("min"));
        const point boxHigh(dict.get<point>("max"));

        forAll(cellWeights, cell)
        {
            const vector inside =
                min(high[cell], boxHigh) - max(low[cell], boxLow);

            cellWeights[cell] *=
                cmptProduct(max(inside, vector::zero))
               /cmptProduct(high[cell] - low[cell]);
        }
    }
};

defineTypeNameAndDebug(storedLiquid, 0);
addToRunTimeSelectionTable(flowFunction, storedLiquid, dictionary);

} // End namespace flowFunctions
} // End namespace richards
} // End namespace Foam
