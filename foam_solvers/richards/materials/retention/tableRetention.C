#include "retentionLaw.H"
#include "addToRunTimeSelectionTable.H"
#include "monotoneCurve.H"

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

public:

    TypeName("table");

    explicit table(const dictionary& dict)
    :
        curve_(dict, monotoneCurve::linear)
    {}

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
