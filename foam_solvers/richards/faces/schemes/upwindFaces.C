#include "weightedScheme.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace faceSchemes
{

//- That of the side with the higher total head
class upwind final : public weightedBy<upwind>
{
    twoSided atBoundary
    (
        const material& one,
        const scalar h,
        const scalar head,
        const bool inwards
    ) const override
    {
        const curvePoint upstream = one(inwards ? head : h).conductivity;

        return {upstream.K, !inwards*upstream.slope, inwards*upstream.slope};
    }

public:

    TypeName("upwind");

    explicit upwind(const context& given)
    :
        weightedBy(given, false)
    {}

    static scalar weight(const link&, const scalar drive)
    {
        return drive < 0;
    }
};

defineTypeNameAndDebug(upwind, 0);
addToRunTimeSelectionTable(faceScheme, upwind, context);

} // End namespace faceSchemes
} // End namespace richards
} // End namespace Foam
