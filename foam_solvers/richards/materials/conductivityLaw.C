#include "conductivityLaw.H"
#include "addToRunTimeSelectionTable.H"
#include "monotoneCurve.H"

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


//- K/K0 = Se^l (Mualem's integral)^2
class mualem : public conductivityLaw
{
    const scalar l_;

public:

    TypeName("mualem");

    explicit mualem(const dictionary& dict)
    :
        l_(dict.getOrDefault<scalar>("l", 0.5))
    {}

    virtual scalar relative(const state& at) const
    {
        const scalar squared = sqr(at.retention.mualemIntegral(at.h));
        return squared > 0 ? std::pow(at.effectiveSaturation, l_)*squared : 0;
    }
};

defineTypeNameAndDebug(mualem, 0);
addToRunTimeSelectionTable(conductivityLaw, mualem, dictionary);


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


//- Measured values of K/K0, interpolated in the logarithm as they span decades
class table : public conductivityLaw
{
    const monotoneCurve curve_;

public:

    TypeName("table");

    explicit table(const dictionary& dict)
    :
        curve_(dict, monotoneCurve::logarithmic)
    {}

    virtual scalar relative(const state& at) const
    {
        return curve_(at.h);
    }
};

defineTypeNameAndDebug(table, 0);
addToRunTimeSelectionTable(conductivityLaw, table, dictionary);

} // End namespace conductivityLaws
} // End namespace richards
} // End namespace Foam
