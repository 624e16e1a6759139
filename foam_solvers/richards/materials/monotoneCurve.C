#include "monotoneCurve.H"

#include <algorithm>

Foam::richards::monotoneCurve::monotoneCurve
(
    const dictionary& dict,
    const ordinate preferred
)
:
    abscissae_(dict.get<scalarList>("heads")),
    values_(dict.get<scalarList>("values"))
{
    bool valid = values_.size() > 1 && values_.size() == abscissae_.size();
    for (label i = 1; valid && i < values_.size(); ++i)
    {
        valid = abscissae_[i] > abscissae_[i-1] && values_[i] >= values_[i-1];
    }
    if (!valid || abscissae_.last() > 0)
    {
        FatalIOErrorInFunction(dict)
            << "Give as many values as heads, at least two, with the heads"
            << " rising to 0 at most and the values never falling"
            << exit(FatalIOError);
    }

    if (abscissae_.last() < 0)
    {
        abscissae_.append(0);
        values_.append(1);
    }

    logarithmic_ = preferred == logarithmic && values_[0] > 0;
    if (logarithmic_)
    {
        for (scalar& value : values_)
        {
            value = std::log(value);
        }
    }

    const label n = values_.size();
    scale_ = -abscissae_[n-2];
    for (scalar& x : abscissae_)
    {
        x = std::asinh(x/scale_);
    }

    const scalarList& x = abscissae_;
    const auto secant = [&](const label i)
    {
        return (values_[i+1] - values_[i])/(x[i+1] - x[i]);
    };

    slopes_.setSize(n, 0);
    slopes_.last() = secant(n-2);
    for (label i = 1; i < n-1; ++i)
    {
        if (secant(i-1) > 0 && secant(i) > 0)
        {
            const scalar w = (1 + (x[i+1] - x[i])/(x[i+1] - x[i-1]))/3;
            slopes_[i] = 1/(w/secant(i-1) + (1 - w)/secant(i));
        }
    }
    if (logarithmic_)
    {
        slopes_[0] = secant(0);
    }
    else if (values_[0] > 0)
    {
        slopes_[0] = values_[0]*std::log(values_[1]/values_[0])/(x[1] - x[0]);
    }
}


Foam::scalar Foam::richards::monotoneCurve::operator()(const scalar head) const
{
    const scalarList& x = abscissae_;
    const scalar at = min(std::asinh(head/scale_), -VSMALL);

    if (at <= x[0])
    {
        const scalar change = slopes_[0]*(at - x[0]);

        if (logarithmic_)
        {
            return std::exp(values_[0] + change);
        }
        return values_[0] > 0 ? values_[0]*std::exp(change/values_[0]) : 0;
    }

    const label i = std::upper_bound(x.begin(), x.end(), at) - x.begin() - 1;
    const scalar width = x[i+1] - x[i];
    const scalar t = (at - x[i])/width;

    const scalar value =
        values_[i]
      + (values_[i+1] - values_[i])*t*t*(3 - 2*t)
      + width*t*(1 - t)*(slopes_[i]*(1 - t) - slopes_[i+1]*t);

    return logarithmic_ ? std::exp(value) : value;
}
