#include "retentionLaw.H"

namespace Foam
{
namespace richards
{

defineTypeNameAndDebug(retentionLaw, 0);
defineRunTimeSelectionTable(retentionLaw, dictionary);


autoPtr<retentionLaw> retentionLaw::New(const dictionary& dict)
{
    return selectType(*dictionaryConstructorTablePtr_, dict)(dict);
}


scalar retentionLaw::mualemIntegral(const scalar) const
{
    FatalErrorInFunction
        << "The mualem conductivity is not defined for " << type()
        << " retention. Choose another conductivity law" << exit(FatalError);

    return 0;
}

} // End namespace richards
} // End namespace Foam
