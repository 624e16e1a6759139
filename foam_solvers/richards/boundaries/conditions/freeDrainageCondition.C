#include "flowCondition.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace flowConditions
{

//- Outflow under gravity alone, through the faces that look down
class freeDrainage : public flowCondition
{
public:

    TypeName("freeDrainage");

    freeDrainage(const dictionary&, const patchReader&)
    {}

    virtual faceInflow inflow(const boundarySite& site, label, scalar) const
    {
        return site.underGravity();
    }
};

defineTypeNameAndDebug(freeDrainage, 0);
addToRunTimeSelectionTable(flowCondition, freeDrainage, dictionary);

} // End namespace flowConditions
} // End namespace richards
} // End namespace Foam
