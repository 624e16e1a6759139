#include "flowCondition.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace flowConditions
{

//- A flux into the domain [m/s], for each area of the surface or in plan. What
//  would raise the surface above maxHead runs off; what would dry it below
//  minHead is not drawn.
class flux : public timedCondition
{
    const scalar minHead_, maxHead_;
    const bool inPlan_;

    faceInflow limited(const boundarySite& site, const faceInflow& wanted) const
    {
        if (maxHead_ < GREAT)
        {
            const faceInflow ponded = site.underHead(maxHead_);
            if (ponded.value < wanted.value)
            {
                return ponded;
            }
        }

        if (minHead_ > -GREAT && wanted.value < 0)
        {
            const faceInflow dried = site.underHead(minHead_);
            if (dried.value > wanted.value)
            {
                return dried.value < 0 ? dried : site.underInflow(0);
            }
        }

        return wanted;
    }

public:

    TypeName("flux");

    flux(const dictionary& dict, const patchReader&)
    :
        timedCondition(dict),
        minHead_(dict.getOrDefault<scalar>("minHead", -GREAT)),
        maxHead_(dict.getOrDefault<scalar>("maxHead", GREAT)),
        inPlan_(dict.getOrDefault<word>("area", "surface") == "plan")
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
        const scalar area = inPlan_ ? site.planArea() : site.face().area;
        const faceInflow wanted = site.underInflow(value*area);

        return
            maxHead_ < GREAT || minHead_ > -GREAT
          ? limited(site, wanted).switching()
          : wanted;
    }
};

defineTypeNameAndDebug(flux, 0);
addToRunTimeSelectionTable(flowCondition, flux, dictionary);

} // End namespace flowConditions
} // End namespace richards
} // End namespace Foam
