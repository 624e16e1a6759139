#include "flowFunction.H"

namespace Foam
{
namespace richards
{

defineTypeNameAndDebug(flowFunction, 0);
defineRunTimeSelectionTable(flowFunction, dictionary);


flowFunction::flowFunction(const cellGraph& graph)
:
    phase(-1),
    cellWeights(graph.nCells(), Zero),
    patchWeights(graph.patchNames().size(), Zero)
{}


autoPtr<flowFunction> flowFunction::New
(
    const dictionary& dict,
    const polyMesh& mesh,
    const cellGraph& graph,
    const wordList& phaseNames
)
{
    autoPtr<flowFunction> function =
        selectType(*dictionaryConstructorTablePtr_, dict)(dict, mesh, graph);

    function->name = dict.dictName();
    function->phase =
        phaseNames.find(dict.getOrDefault<word>("phase", phaseNames.last()));

    if (function->phase < 0)
    {
        FatalIOErrorInFunction(dict)
            << "Unknown phase. Use one of " << flatOutput(phaseNames)
            << exit(FatalIOError);
    }

    return function;
}

} // End namespace richards
} // End namespace Foam
