#include "weightedScheme.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace faceSchemes
{

//- Interpolated between the cells, as in Wein et al.
class linear final : public weightedBy<linear>
{
    twoSided atBoundary
    (
        const material& one,
        const scalar h,
        const scalar head,
        const bool inwards
    ) const override
    {
        const curvePoint atHead = one(head).conductivity;
        if (inwards)
        {
            return {atHead.K, 0, atHead.slope};
        }

        // At its own head a boundary far drier than its cell would seal itself.
        // So outflow turns smoothly to the mean, once that is many times larger.
        const twoSided mean = meanToHead(one, h, head);
        const scalar gap = max(1 - atHead.K/mean.value, scalar(0));
        const scalar turned = sqr(pow4(gap));

        const scalar byMean = turned*(9 - 8*gap);
        return
        {
            atHead.K + turned*gap*mean.value,
            byMean*mean.byOwn,
            byMean*mean.byNei + (1 - 9*turned)*atHead.slope
        };
    }

public:

    TypeName("linear");

    explicit linear(const context& given)
    :
        weightedBy(given, false)
    {}

    static scalar weight(const link& face, const scalar)
    {
        return face.weight;
    }
};

defineTypeNameAndDebug(linear, 0);
addToRunTimeSelectionTable(faceScheme, linear, context);

} // End namespace faceSchemes
} // End namespace richards
} // End namespace Foam
