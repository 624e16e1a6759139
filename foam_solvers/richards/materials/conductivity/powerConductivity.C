#include "conductivityLaw.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace conductivityLaws
{

//- K/K0 = saturation^exponent
class power : public conductivityLaw
{
    const scalar exponent_;

public:

    TypeName("power");

    explicit power(const dictionary& dict)
    :
        exponent_(dict.get<scalar>("exponent"))
    {}

    virtual scalar relative(const state& at) const
    {
        return std::pow(at.saturation, exponent_);
    }
};

defineTypeNameAndDebug(power, 0);
addToRunTimeSelectionTable(conductivityLaw, power, dictionary);

} // End namespace conductivityLaws
} // End namespace richards
} // End namespace Foam
