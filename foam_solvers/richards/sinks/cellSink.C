#include "cellSink.H"

namespace Foam
{
namespace richards
{

defineTypeNameAndDebug(cellSink, 0);
defineRunTimeSelectionTable(cellSink, dictionary);

autoPtr<cellSink> cellSink::New
(
    const dictionary& dict,
    const cellGraph& graph,
    const porousMedium& medium
)
{
    return selectType(*dictionaryConstructorTablePtr_, dict)(dict, graph, medium);
}

} // End namespace richards
} // End namespace Foam
