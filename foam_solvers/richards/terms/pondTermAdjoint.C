#include "pondTerm.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{

scalar pondTerm::outsideWorth
(
    const label first,
    const label end,
    const stepWorth& worth,
    const stateWorth& states
) const
{
    scalar sum = 0, area = 0;
    for (label i = first; i < end; ++i)
    {
        const wetFace& face = faces_[i];
        const scalar weight = sites_[i].area;
        area += weight;
        sum +=
            face.state == overflows ? weight*worth.accounts[runOff_]
          : face.state == stands ? weight*(states.now[i] + worth.accounts[ponded_])
          : 0;
    }
    sumOverPond(sum, area);
    return area > 0 ? sum/area : 0;
}


void pondTerm::addByHead
(
    const stepWorth& worth,
    const stateWorth& states,
    scalarList& byHead
) const
{
    if (worth.step.implicitTime == 0)
    {
        return;
    }
    forPonds
    (
        [&](const label first, const label end)
        {
            scalar uptake = 0, unused = 0;
            for (label i = first; i < end; ++i)
            {
                uptake += faces_[i].uptake;
            }
            sumOverPond(uptake, unused);

            const scalar gain =
                worth.step.implicitTime*(1 - uptake)
               *(worth.accounts[patch_] - outsideWorth(first, end, worth, states));
            for (label i = first; i < end; ++i)
            {
                byHead[sites_[i].cell] += gain*faces_[i].share*faces_[i].flow.slope;
            }
        }
    );
}


void pondTerm::pullBack
(
    const stepWorth& worth,
    stateWorth& states,
    scalarList& sensitivity
) const
{
    if (worth.step.implicitTime == 0)
    {
        return;
    }
    const auto insideWorth = [&](const label i)
    {
        return worth.multiplier[sites_[i].cell] + worth.accounts[patch_];
    };
    forPonds
    (
        [&](const label first, const label end)
        {
            const scalar outside = outsideWorth(first, end, worth, states);
            scalar beyond = 0, unused = 0;
            for (label i = first; i < end; ++i)
            {
                beyond += faces_[i].uptake*(insideWorth(i) - outside);
            }
            sumOverPond(beyond, unused);

            // Of liquid that is offered to the pond
            const scalar offered = outside + beyond;
            for (label i = first; i < end; ++i)
            {
                site(i).addSensitivity
                (
                    faces_[i].flow,
                    step_.implicitTime*faces_[i].share*(insideWorth(i) - offered),
                    sensitivity
                );
                states.stepBack(i, offered - worth.accounts[ponded_], step_.carry);
            }
        }
    );
}

} // End namespace richards
} // End namespace Foam
