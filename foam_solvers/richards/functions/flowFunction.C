#include "flowFunction.H"
#include "FlatOutput.H"

namespace Foam
{
namespace richards
{

defineTypeNameAndDebug(flowFunction, 0);
defineRunTimeSelectionTable(flowFunction, dictionary);


flowFunction::flowFunction(const context& given)
:
    phase(-1),
    cellWeights(given.graph.nCells(), Zero),
    accountWeights(given.accounts.size(), Zero),
    withGel(true)
{}


autoPtr<flowFunction> flowFunction::New
(
    const dictionary& dict,
    const context& given
)
{
    const wordList& phaseNames = given.phaseNames;
    autoPtr<flowFunction> function =
        selectType(*dictionaryConstructorTablePtr_, dict)(dict, given);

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
