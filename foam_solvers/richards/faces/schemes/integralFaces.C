#include "weightedScheme.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace faceSchemes
{

//- Each side's mean over the heads between the cells, interpolated
class integral final : public weightedBy<integral>
{
    twoSided atBoundary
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
        weightedBy(given, true)
    {}

    static scalar weight(const link& face, const scalar)
    {
        return face.weight;
    }
};

defineTypeNameAndDebug(integral, 0);
addToRunTimeSelectionTable(faceScheme, integral, context);

} // End namespace faceSchemes
} // End namespace richards
} // End namespace Foam
