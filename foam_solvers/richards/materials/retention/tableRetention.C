#include "retentionLaw.H"
#include "addToRunTimeSelectionTable.H"
#include "monotoneCurve.H"
#include "suctionGrid.H"

namespace Foam
{
namespace richards
{
namespace retentionLaws
{

//- Measured values of Se
class table : public retentionLaw
{
    const monotoneCurve curve_;

    //- Mualem's integral from the dry end to each node of the suction grid
    scalarList integral_;

public:

    TypeName("table");

    explicit table(const dictionary& dict)
    :
        curve_(dict, monotoneCurve::linear),
        integral_(suctionGrid::nIntervals + 1, Zero)
    {
        // The rows say nothing of pores far wider than those of the wettest,
        // and a curve that meets saturation at an angle has them without end
        scalar widest = 0;
        for (const scalar head : dict.get<scalarList>("heads"))
        {
            widest = head < 0 ? -head/4 : widest;
        }
        for (label i = suctionGrid::nIntervals - 1; i >= 0; --i)
        {
            const scalar wet = suctionGrid::suction(i);
            const scalar dry = suctionGrid::suction(i + 1);
            integral_[i] =
                integral_[i + 1]
              + (curve_(-wet) - curve_(-dry))/max((wet + dry)/2, widest);
        }
    }

    virtual scalar mualemIntegral(const scalar h) const
    {
        if (h >= suctionGrid::wettestHead)
        {
            return 1;
        }
        const suctionGrid::position at(h);
        const scalar* ends = &integral_[at.interval];
        return (ends[0] + at.t*(ends[1] - ends[0]))/integral_[0];
    }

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
