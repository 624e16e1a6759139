#include "flowCondition.H"
#include "Enum.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace flowConditions
{

//- Still water up to a level [m]. The faces above it are in equilibrium with
//  it, seep, or are closed.
class waterLevel : public timedCondition
{
    enum aboveLevel { hydrostatic, seeping, closed };

    const aboveLevel above_;

public:

    TypeName("waterLevel");

    waterLevel(const dictionary& dict, const patchReader&)
    :
        timedCondition(dict),
        above_
        (
            Enum<aboveLevel>
            ({
                {hydrostatic, "hydrostatic"},
                {seeping, "seepage"},
                {closed, "closed"}
            }).getOrDefault("above", dict, hydrostatic)
        )
    {}

    virtual faceInflow inflow
    (
        const boundarySite& site,
        const label,
        const scalar level
    ) const
    {
        const scalar depth = level - site.face().elevation;

        // A level on the face itself covers it, whatever the rounding
        if (depth > -1e-9 || above_ == hydrostatic)
        {
            return site.underHead(depth);
        }

        return above_ == seeping ? site.seeping() : site.underInflow(0);
    }
};

defineTypeNameAndDebug(waterLevel, 0);
addToRunTimeSelectionTable(flowCondition, waterLevel, dictionary);

} // End namespace flowConditions
} // End namespace richards
} // End namespace Foam
