#include "conductivityLaw.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace conductivityLaws
{

//- K/K0 = exp(alpha h)
class gardner : public conductivityLaw
{
    const scalar alpha_;

public:

    TypeName("gardner");

    explicit gardner(const dictionary& dict)
    :
        alpha_(dict.get<scalar>("alpha"))
    {}

    virtual scalar relative(const state& at) const
    {
        return std::exp(alpha_*at.h);
    }
};

defineTypeNameAndDebug(gardner, 0);
addToRunTimeSelectionTable(conductivityLaw, gardner, dictionary);

} // End namespace conductivityLaws
} // End namespace richards
} // End namespace Foam
