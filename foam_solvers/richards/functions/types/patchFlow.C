#include "flowFunction.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace flowFunctions
{

//- What has come in since t = 0, through "patches { name weight; ... }"
class patchFlow : public flowFunction
{
public:

    TypeName("patchFlow");

    patchFlow(const dictionary& dict, const polyMesh&, const cellGraph& graph)
    :
        flowFunction(graph)
    {
        const dictionary& patches = dict.subDict("patches");

        for (const word& patch : patches.toc())
        {
            patchWeights[graph.patchIndex(patch)] = patches.get<scalar>(patch);
        }
    }
};

defineTypeNameAndDebug(patchFlow, 0);
addToRunTimeSelectionTable(flowFunction, patchFlow, dictionary);

} // End namespace flowFunctions
} // End namespace richards
} // End namespace Foam
