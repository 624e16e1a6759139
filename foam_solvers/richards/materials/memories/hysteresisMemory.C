#include "material.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace memories
{

//- A play model. Its state is a head p, which is dragged along so that it stays
//  between h and h/R, with R = ratio^(1/(1 - scanning)). The laws are the main
//  wetting curves, and are taken at -|h|^scanning |p|^(1 - scanning).
//
//  A face needs the conductivity at other heads than the cell's. So the cell
//  conducts as the blend of the two main curves that is right at its own head.
class hysteresis : public materialMemory
{
    const scalar ratio_, scanning_, perPlay_;

    //- Where the main curves are within this share of each other, as at
    //  saturation, the blend turns smoothly to the drying one
    static constexpr scalar indistinct = 0.004;

    static traced conductivity(const material& one, const traced& h)
    {
        const curvePoint at = one(h.value).conductivity;
        return h.chain(at.K, at.slope);
    }

    traced effectiveHead(const traced& h, const traced& p) const
    {
        const traced share = p/h;
        const scalar factor = std::pow(share.value, 1 - scanning_);
        return h*share.chain(factor, (1 - scanning_)*factor/share.value);
    }

public:

    TypeName("hysteresis");

    explicit hysteresis(const dictionary& dict)
    :
        ratio_(dict.get<scalar>("ratio")),
        scanning_(dict.get<scalar>("scanning")),
        perPlay_(max(std::pow(ratio_, 1/(scanning_ - 1)), 1e-100))
    {}

    traced start(const traced& head, const bool drying) const override
    {
        return lesser(head, 0)*(drying ? perPlay_ : 1);
    }

    bool accumulates() const override { return false; }

    scalar dryingRatio() const override { return ratio_; }

    traced act
    (
        const material& one,
        const traced& before,
        const scalar,
        materialResponse& response
    ) const override
    {
        const traced& h = response.head;
        if (h.value >= 0)
        {
            std::swap(response.wetting, response.drying);
            return 0;
        }

        const traced p = lesser(greater(before, h), h*perPlay_);
        const traced effective = effectiveHead(h, p);
        const material::sample at = one(effective.value);
        const traced K =
            effective.chain(at.conductivity.K, at.conductivity.slope);
        const traced wetting = conductivity(one, h);
        const traced gap = conductivity(one, h/ratio_)/wetting - 1;
        const scalar floor = indistinct*indistinct;

        response.saturation =
            effective.chain(at.saturation.value, at.saturation.slope);
        response.drying = ((K/wetting - 1)*gap + floor)/(gap*gap + floor);
        response.wetting = 1 - response.drying;
        return p;
    }
};

defineTypeNameAndDebug(hysteresis, 0);
addToRunTimeSelectionTable(materialMemory, hysteresis, dictionary);

} // End namespace memories
} // End namespace richards
} // End namespace Foam
