#include "conductivityLaw.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace conductivityLaws
{

//- K/K0 = 1/(1 + (alpha |h|)^n)
class haverkamp : public conductivityLaw
{
    const scalar alpha_, n_;

public:

    TypeName("haverkamp");

    explicit haverkamp(const dictionary& dict)
    :
        alpha_(dict.get<scalar>("alpha")),
        n_(dict.get<scalar>("n"))
    {}

    virtual scalar relative(const state& at) const
    {
        return 1/(1 + std::pow(-alpha_*at.h, n_));
    }
};

defineTypeNameAndDebug(haverkamp, 0);
addToRunTimeSelectionTable(conductivityLaw, haverkamp, dictionary);

} // End namespace conductivityLaws
} // End namespace richards
} // End namespace Foam
