#include "flowCondition.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace flowConditions
{

//- Open to the air: closed until the face saturates, then h = 0
class seepage : public flowCondition
{
public:

    TypeName("seepage");

    seepage(const dictionary&, const patchReader&)
    {}

    virtual faceInflow inflow(const boundarySite& site, label, scalar) const
    {
        return site.seeping();
    }
};

defineTypeNameAndDebug(seepage, 0);
addToRunTimeSelectionTable(flowCondition, seepage, dictionary);

} // End namespace flowConditions
} // End namespace richards
} // End namespace Foam
