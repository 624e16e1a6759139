#include "weightedScheme.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace faceSchemes
{

//- Each side's mean over the heads between the cells, interpolated
class integral final : public weightedScheme
{
    scalar ownWeight(const link& face, const scalar) const override
    {
        return face.weight;
    }

    sloped atBoundary
    (
        const material& one,
        const scalar h,
        const scalar head,
        const bool
    ) const override
    {
        return meanToHead(one, h, head);
    }

public:

    TypeName("integral");

    explicit integral(const context& given)
    :
        weightedScheme(given, true)
    {}

    conduction across(const link& face, const label index) const override
    {
        return weighted(face, index, ownWeight(face, drive(face)));
    }
};

defineTypeNameAndDebug(integral, 0);
addToRunTimeSelectionTable(faceScheme, integral, context);

} // End namespace faceSchemes
} // End namespace richards
} // End namespace Foam
