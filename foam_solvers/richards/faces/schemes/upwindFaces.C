#include "weightedScheme.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace faceSchemes
{

//- That of the side with the higher total head
class upwind final : public weightedScheme
{
    scalar ownWeight(const link&, const scalar drive) const override
    {
        return drive < 0;
    }

    sloped atBoundary
    (
        const material& one,
        const scalar h,
        const scalar head,
        const bool inwards
    ) const override
    {
        const curvePoint upstream = one(inwards ? head : h).conductivity;

        return {upstream.K, inwards ? 0 : upstream.slope};
    }

public:

    TypeName("upwind");

    explicit upwind(const context& given)
    :
        weightedScheme(given, false)
    {}

    conduction across(const link& face, const label index) const override
    {
        return weighted(face, index, ownWeight(face, drive(face)));
    }
};

defineTypeNameAndDebug(upwind, 0);
addToRunTimeSelectionTable(faceScheme, upwind, context);

} // End namespace faceSchemes
} // End namespace richards
} // End namespace Foam
