#include "materialMemory.H"

namespace Foam
{
namespace richards
{

defineTypeNameAndDebug(materialMemory, 0);
defineRunTimeSelectionTable(materialMemory, dictionary);

autoPtr<materialMemory> materialMemory::New(const dictionary& dict)
{
    return selectType(*dictionaryConstructorTablePtr_, dict)(dict);
}

} // End namespace richards
} // End namespace Foam
