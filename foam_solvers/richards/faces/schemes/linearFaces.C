#include "weightedScheme.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace faceSchemes
{

//- Interpolated between the cells, as in Wein et al.
class linear final : public weightedScheme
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
        const bool inwards
    ) const override
    {
        const scalar atHead = one(head).conductivity.K;
        if (inwards)
        {
            return {atHead, 0};
        }

        // At its own head a boundary far drier than its cell would seal itself.
        // So outflow turns smoothly to the mean, once that is many times larger.
        const sloped mean = meanToHead(one, h, head);
        const scalar gap = max(1 - atHead/mean.value, scalar(0));
        const scalar turned = sqr(pow4(gap));

        return {atHead + turned*gap*mean.value, turned*(9 - 8*gap)*mean.slope};
    }

public:

    TypeName("linear");

    explicit linear(const context& given)
    :
        weightedScheme(given, false)
    {}

    conduction across(const link& face, const label index) const override
    {
        return weighted(face, index, ownWeight(face, drive(face)));
    }
};

defineTypeNameAndDebug(linear, 0);
addToRunTimeSelectionTable(faceScheme, linear, context);

} // End namespace faceSchemes
} // End namespace richards
} // End namespace Foam
