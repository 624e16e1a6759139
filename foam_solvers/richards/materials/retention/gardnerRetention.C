#include "retentionLaw.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace retentionLaws
{

//- Se = exp(alpha h)
class gardner : public retentionLaw
{
    const scalar alpha_;

public:

    TypeName("gardner");

    explicit gardner(const dictionary& dict)
    :
        alpha_(dict.get<scalar>("alpha"))
    {}

    virtual scalar effectiveSaturation(const scalar h) const
    {
        return std::exp(alpha_*h);
    }
};

defineTypeNameAndDebug(gardner, 0);
addToRunTimeSelectionTable(retentionLaw, gardner, dictionary);

} // End namespace retentionLaws
} // End namespace richards
} // End namespace Foam
