#include "conductivityLaw.H"

namespace Foam
{
namespace richards
{

defineTypeNameAndDebug(conductivityLaw, 0);
defineRunTimeSelectionTable(conductivityLaw, dictionary);


autoPtr<conductivityLaw> conductivityLaw::New(const dictionary& dict)
{
    return selectType(*dictionaryConstructorTablePtr_, dict)(dict);
}

} // End namespace richards
} // End namespace Foam
