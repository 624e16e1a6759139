#include "flowCondition.H"

namespace Foam
{
namespace richards
{

defineTypeNameAndDebug(flowCondition, 0);
defineRunTimeSelectionTable(flowCondition, dictionary);


autoPtr<flowCondition> flowCondition::New
(
    const dictionary& dict,
    const patchReader& read
)
{
    return selectType(*dictionaryConstructorTablePtr_, dict)(dict, read);
}

} // End namespace richards
} // End namespace Foam
