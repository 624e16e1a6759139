#include "supplyCondition.H"

namespace Foam
{
namespace richards
{

faceInflow supplyCondition::drawing
(
    const boundarySite& site,
    const scalar wanted
) const
{
    if (minHead > -GREAT && wanted < 0)
    {
        const faceInflow dried = site.underHead(minHead);
        if (dried.value > wanted)
        {
            return dried.value < 0 ? dried : site.underInflow(0);
        }
    }
    return site.underInflow(wanted);
}


faceInflow supplyCondition::inflow
(
    const boundarySite& site,
    const label,
    const scalar setting
) const
{
    const scalar wanted = setting*area(site);
    if (maxHead < GREAT)
    {
        faceInflow ponded = site.underHead(maxHead);
        if (ponded.value < wanted)
        {
            ponded.overflows = true;
            ponded.runOff = wanted - ponded.value;
            return ponded.switching();
        }
    }
    const faceInflow flow = drawing(site, wanted);
    return maxHead < GREAT || minHead > -GREAT ? flow.switching() : flow;
}

} // End namespace richards
} // End namespace Foam
