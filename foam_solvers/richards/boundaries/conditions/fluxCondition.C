#include "supplyCondition.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace flowConditions
{

//- A flux into the domain [m/s], for each area of the surface or in plan.
//  Liquid stands on each face up to maxHead, unless "pond" is off.
class flux : public supplyCondition
{
    const bool inPlan_, ponds_;

public:

    TypeName("flux");

    flux(const dictionary& dict, const patchReader&)
    :
        supplyCondition(dict),
        inPlan_(dict.getOrDefault<word>("area", "surface") == "plan"),
        ponds_(maxHead > 0 && maxHead < GREAT && dict.getOrDefault("pond", true))
    {}

    bool ponds() const override { return ponds_; }

    scalar area(const boundarySite& site) const override
    {
        return inPlan_ ? site.planArea() : site.face().area;
    }
};

defineTypeNameAndDebug(flux, 0);
addToRunTimeSelectionTable(flowCondition, flux, dictionary);

} // End namespace flowConditions
} // End namespace richards
} // End namespace Foam
