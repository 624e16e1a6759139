#include "retentionLaw.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace retentionLaws
{

//- Se = (entryHead/h)^lambda beyond the entry head, else 1
class brooksCorey : public retentionLaw
{
    const scalar entrySuction_, lambda_;

public:

    TypeName("brooksCorey");

    explicit brooksCorey(const dictionary& dict)
    :
        entrySuction_(mag(dict.get<scalar>("entryHead"))),
        lambda_(dict.get<scalar>("lambda"))
    {}

    virtual scalar effectiveSaturation(const scalar h) const
    {
        return -h > entrySuction_ ? std::pow(-entrySuction_/h, lambda_) : 1;
    }

    virtual scalar mualemIntegral(const scalar h) const
    {
        return std::pow(effectiveSaturation(h), 1 + 1/lambda_);
    }
};

defineTypeNameAndDebug(brooksCorey, 0);
addToRunTimeSelectionTable(retentionLaw, brooksCorey, dictionary);

} // End namespace retentionLaws
} // End namespace richards
} // End namespace Foam
