#include "flowCondition.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace flowConditions
{

//- A flux into the domain [m/s]. What would raise the surface above maxHead
//  runs off; what would dry it below minHead is not drawn.
class flux : public timedCondition
{
    const scalar minHead_, maxHead_;

public:

    TypeName("flux");

    flux(const dictionary& dict, const patchReader&)
    :
        timedCondition(dict),
        minHead_(dict.getOrDefault<scalar>("minHead", -GREAT)),
        maxHead_(dict.getOrDefault<scalar>("maxHead", GREAT))
    {}

    virtual scalar setting(const timeStep& step) const
    {
        return series_.asRate(step);
    }

    virtual faceInflow inflow
    (
        const boundarySite& site,
        const label,
        const scalar value
    ) const
    {
        const faceInflow wanted = site.underFlux(value);

        if (maxHead_ < GREAT)
        {
            const faceInflow ponded = site.underHead(maxHead_);
            if (ponded.value < wanted.value)
            {
                return ponded;
            }
        }

        if (minHead_ > -GREAT && value < 0)
        {
            const faceInflow dried = site.underHead(minHead_);
            if (dried.value > wanted.value)
            {
                return dried.value < 0 ? dried : site.underFlux(0);
            }
        }

        return wanted;
    }
};

defineTypeNameAndDebug(flux, 0);
addToRunTimeSelectionTable(flowCondition, flux, dictionary);

} // End namespace flowConditions
} // End namespace richards
} // End namespace Foam
