#include "conductivityLaw.H"
#include "addToRunTimeSelectionTable.H"
#include "monotoneCurve.H"

namespace Foam
{
namespace richards
{
namespace conductivityLaws
{

//- Measured values of K/K0, interpolated in the logarithm as they span decades
class table : public conductivityLaw
{
    const monotoneCurve curve_;

public:

    TypeName("table");

    explicit table(const dictionary& dict)
    :
        curve_(dict, monotoneCurve::logarithmic)
    {}

    virtual scalar relative(const state& at) const
    {
        return curve_(at.h);
    }
};

defineTypeNameAndDebug(table, 0);
addToRunTimeSelectionTable(conductivityLaw, table, dictionary);

} // End namespace conductivityLaws
} // End namespace richards
} // End namespace Foam
