#include "retentionLaw.H"
#include "addToRunTimeSelectionTable.H"
#include "monotoneCurve.H"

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
        << "The mualem conductivity has no closed form for " << type()
        << " retention. Choose another conductivity law" << exit(FatalError);

    return 0;
}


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


//- Measured values of Se
class table : public retentionLaw
{
    const monotoneCurve curve_;

public:

    TypeName("table");

    explicit table(const dictionary& dict)
    :
        curve_(dict, monotoneCurve::linear)
    {}

    virtual scalar effectiveSaturation(const scalar h) const
    {
        return curve_(h);
    }
};

defineTypeNameAndDebug(table, 0);
addToRunTimeSelectionTable(retentionLaw, table, dictionary);

} // End namespace retentionLaws
} // End namespace richards
} // End namespace Foam
