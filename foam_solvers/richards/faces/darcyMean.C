#include "darcyMean.H"

namespace Foam
{
namespace richards
{
namespace
{

//- S(x) = value*exp(|x|/2), and the slope of its logarithm
struct growth
{
    scalar value, slope;

    explicit growth(const scalar x)
    {
        const scalar left =
            mag(x) > 40 ? 1
          : mag(x) > 0.01 ? 1 - std::exp(-mag(x))
          : -std::expm1(-mag(x));

        value = mag(x) > ROOTVSMALL ? left/mag(x) : 1;
        slope = mag(x) > 1e-3 ? sign(x)*(1/left - 0.5) - 1/x : x/12;
    }
};

} // End anonymous namespace


darcyMean::gravityFactor darcyMean::anyFactor(const scalar u, const scalar P)
{
    const growth ofSum(u + P), ofU(u), ofP(P);

    scalar factor = ofSum.value/(ofU.value*ofP.value);
    if (u*P < 0)
    {
        factor *= std::exp(-min(min(mag(u), mag(P)), scalar(200)));
    }

    return
    {
        factor,
        factor*(ofSum.slope - ofU.slope),
        factor*(ofSum.slope - ofP.slope)
    };
}

} // End namespace richards
} // End namespace Foam
