#include "flowFunction.H"
#include "addToRunTimeSelectionTable.H"
#include "boxShares.H"

namespace Foam
{
namespace richards
{
namespace flowFunctions
{

//- The liquid in the mesh, or in the box from "min" to "max", times "factor".
//  With "gel off", that in the pores alone.
class storedLiquid : public flowFunction
{
public:

    TypeName("storedLiquid");

    storedLiquid(const dictionary& dict, const context& given)
    :
        flowFunction(given)
    {
        withGel = dict.getOrDefault("gel", true);
        cellWeights = 1;
        if (dict.found("min"))
        {
            cellWeights = boxShares(given.graph.mesh(), readBox(dict));
        }

        const scalar factor = dict.getOrDefault<scalar>("factor", 1);
        for (scalar& weight : cellWeights)
        {
            weight *= factor;
        }
    }
};

defineTypeNameAndDebug(storedLiquid, 0);
addToRunTimeSelectionTable(flowFunction, storedLiquid, dictionary);

} // End namespace flowFunctions
} // End namespace richards
} // End namespace Foam
