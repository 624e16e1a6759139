#include "supplyCondition.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace flowConditions
{

//- Liquid poured on the patch as a whole [m3/s], as into a cup
class dose : public supplyCondition
{
public:

    TypeName("dose");

    dose(const dictionary& dict, const patchReader&)
    :
        supplyCondition(dict)
    {}

    bool ponds() const override { return true; }
    bool isPoured() const override { return true; }

    scalar area(const boundarySite& site) const override
    {
        return site.face().area;
    }
};

defineTypeNameAndDebug(dose, 0);
addToRunTimeSelectionTable(flowCondition, dose, dictionary);

} // End namespace flowConditions
} // End namespace richards
} // End namespace Foam
