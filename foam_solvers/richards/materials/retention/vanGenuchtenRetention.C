#include "retentionLaw.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace retentionLaws
{

//- Se = (1 + (alpha |h|)^n)^-m. With an airEntry head, Vogel's form: that over
//  its value at this head, and 1 above it.
class vanGenuchten : public retentionLaw
{
    const scalar alpha_, n_, m_, entry_;
    const scalar entrySaturation_, entryIntegral_;

    scalar saturation(const scalar h) const
    {
        return std::exp(-m_*std::log1p(std::pow(-alpha_*h, n_)));
    }

    //- 1 - (1 - Se^(1/m))^m, in a form that keeps its digits when dry
    scalar integral(const scalar h) const
    {
        return -std::expm1(-m_*std::log1p(std::pow(-alpha_*h, -n_)));
    }

public:

    TypeName("vanGenuchten");

    explicit vanGenuchten(const dictionary& dict)
    :
        alpha_(dict.get<scalar>("alpha")),
        n_(dict.get<scalar>("n")),
        m_(dict.getOrDefault<scalar>("m", 1 - 1/n_)),
        entry_(-mag(dict.getOrDefault<scalar>("airEntry", 0))),
        entrySaturation_(entry_ < 0 ? saturation(entry_) : 1),
        entryIntegral_(entry_ < 0 ? integral(entry_) : 1)
    {}

    virtual scalar effectiveSaturation(const scalar h) const
    {
        return h < entry_ ? saturation(h)/entrySaturation_ : 1;
    }

    virtual scalar mualemIntegral(const scalar h) const
    {
        return h < entry_ ? integral(h)/entryIntegral_ : 1;
    }
};

defineTypeNameAndDebug(vanGenuchten, 0);
addToRunTimeSelectionTable(retentionLaw, vanGenuchten, dictionary);

} // End namespace retentionLaws
} // End namespace richards
} // End namespace Foam
