#include "retentionLaw.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace retentionLaws
{

//- Se = (1 + (alpha |h|)^n)^-m
class vanGenuchten : public retentionLaw
{
    const scalar alpha_, n_, m_;

public:

    TypeName("vanGenuchten");

    explicit vanGenuchten(const dictionary& dict)
    :
        alpha_(dict.get<scalar>("alpha")),
        n_(dict.get<scalar>("n")),
        m_(dict.getOrDefault<scalar>("m", 1 - 1/n_))
    {}

    virtual scalar effectiveSaturation(const scalar h) const
    {
        return std::exp(-m_*std::log1p(std::pow(-alpha_*h, n_)));
    }

    //- 1 - (1 - Se^(1/m))^m, in a form that keeps its digits when dry
    virtual scalar mualemIntegral(const scalar h) const
    {
        return -std::expm1(-m_*std::log1p(std::pow(-alpha_*h, -n_)));
    }
};

defineTypeNameAndDebug(vanGenuchten, 0);
addToRunTimeSelectionTable(retentionLaw, vanGenuchten, dictionary);

} // End namespace retentionLaws
} // End namespace richards
} // End namespace Foam
