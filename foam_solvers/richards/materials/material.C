#include "material.H"
#include "conductivityLaw.H"

namespace Foam
{
namespace richards
{
namespace
{

using suctionGrid::nIntervals;
using suctionGrid::suction;


//- Derivatives by the suction at the nodes, limited so that the cubics fall
scalarList monotoneSlopes(const scalarList& values)
{
    scalarList slopes(values.size(), Zero);

    const auto secant = [&](const label a, const label b)
    {
        return (values[b] - values[a])/(suction(b) - suction(a));
    };

    for (label i = 2; i < nIntervals - 1; ++i)
    {
        // The quartic through five nodes, from the secants to four of them
        scalar slope = 0;
        for (const label j : {i-2, i-1, i+1, i+2})
        {
            scalar weight = 1;
            for (const label k : {i-2, i-1, i+1, i+2})
            {
                if (k != j)
                {
                    weight *=
                        (suction(i) - suction(k))/(suction(j) - suction(k));
                }
            }
            slope += weight*secant(i, j);
        }

        const scalar steepest = 3*max(secant(i-1, i), secant(i, i+1));
        slopes[i] = min(max(slope, steepest), scalar(0));
    }

    return slopes;
}


cubic hermite(const scalarList& values, const scalarList& slopes, const label i)
{
    const scalar width = suction(i+1) - suction(i);
    const scalar change = values[i+1] - values[i];
    const scalar start = slopes[i]*width;
    const scalar end = slopes[i+1]*width;

    return {values[i], start, 3*change - 2*start - end, start + end - 2*change};
}


//- Mualem's conductivity with n < 2 rises infinitely steeply into saturation,
//  where no storage damps it, and the discrete problem loses its unique
//  solution. Round that cusp off to a slope that the mesh can carry, within
//  the last fifth of a per cent of saturation.
void roundCusp
(
    scalarList& conductivity,
    const scalarList& saturation,
    const scalar cellHeight
)
{
    const auto chord = [&](const label i)
    {
        return (1 - conductivity[i])/suction(i);
    };

    const label tenOctaves = 10 << suctionGrid::intervalBits;
    if (chord(1) <= 1.5*chord(tenOctaves))
    {
        return;
    }

    label end = 1;
    while
    (
        end < nIntervals - 1
     && chord(end)*cellHeight > 1
     && saturation[end] > 0.998
    )
    {
        ++end;
    }

    const scalar drop = 1 - conductivity[end];
    const scalar endSlope =
        (conductivity[end] - conductivity[end+1])*suction(end)
       /(suction(end+1) - suction(end));

    for (label i = 1; i < end; ++i)
    {
        const scalar t = suction(i)/suction(end);
        conductivity[i] = 1 - t*t*(drop*(3 - 2*t) - endSlope*(1 - t));
    }
}

} // End anonymous namespace


constexpr scalar material::ovenDry;


material::material
(
    const word& name,
    const dictionary& dict,
    const scalar cellHeight,
    const caseUnits& units
)
:
    name_(name),
    porosity_(dict.get<scalar>("porosity")),
    residual_(dict.get<scalar>("residualSaturation")),
    K0_(dict.get<symmTensor>("K0")),
    compressibility_(dict.getOrDefault<scalar>("specificStorage", 0)/porosity_),
    table_(nIntervals),
    nodePotential_(nIntervals + 1, Zero)
{
    const auto retention = retentionLaw::New(dict.subDict("retention"));
    const auto law = conductivityLaw::New(dict.subDict("conductivity"));

    // Far below anything physical, and far above slow subnormal numbers
    const scalar negligible = 1e-60;

    // Under some laws the residual liquid conducts, and would drain from an
    // empty cell for ever. So the conductivity fades where it is oven-dry.

    scalarList saturation(nIntervals + 1);
    scalarList conductivity(nIntervals + 1);
    forAll(saturation, i)
    {
        const scalar h = i ? -suction(i) : -ROOTVSMALL;
        const scalar Se = max(retention->effectiveSaturation(h), negligible);
        saturation[i] = residual_ + (1 - residual_)*Se;
        // The driest node comes last
        floor_ = law->relative({h, Se, saturation[i], *retention});
        conductivity[i] = max(floor_/(1 + pow6(h/ovenDry)), negligible);

        if (!std::isfinite(conductivity[i]) || conductivity[i] > 1 + 1e-9)
        {
            FatalIOErrorInFunction(dict)
                << "The conductivity of material " << name << " exceeds K0 at"
                << " a head of " << units.length(h)
                << ". Check its coefficients" << exit(FatalIOError);
        }
    }

    floorReach_ = ovenDry*M_PI/3;

    roundCusp(conductivity, saturation, cellHeight);

    tabulate(saturation, conductivity);

    const dictionary memories(dict.subOrEmptyDict("memories"));
    for (const word& key : memories.toc())
    {
        memories_.append(materialMemory::New(memories.subDict(key)).ptr());
        if (memories_.last().dryingRatio() > 1)
        {
            drying_.reset(new material(*this, memories_.last().dryingRatio()));
        }
    }
    if (memories_.size() > mostMemories)
    {
        FatalIOErrorInFunction(dict)
            << "A material has at most " << mostMemories << " memories"
            << exit(FatalIOError);
    }
}


material::material(const material& wetting, const scalar ratio)
:
    name_(wetting.name_),
    porosity_(wetting.porosity_),
    residual_(wetting.residual_),
    K0_(wetting.K0_),
    compressibility_(wetting.compressibility_),
    floor_(wetting.floor_),
    floorReach_(ratio*wetting.floorReach_),
    table_(nIntervals),
    nodePotential_(nIntervals + 1, Zero)
{
    scalarList saturation(nIntervals + 1);
    scalarList conductivity(nIntervals + 1);
    forAll(saturation, i)
    {
        const sample at = wetting(-suction(i)/ratio);
        saturation[i] = at.saturation.value;
        conductivity[i] = at.conductivity.K;
    }
    tabulate(saturation, conductivity);
}


void material::tabulate
(
    const scalarList& saturation,
    const scalarList& conductivity
)
{
    const scalarList saturationSlopes(monotoneSlopes(saturation));
    const scalarList conductivitySlopes(monotoneSlopes(conductivity));

    forAllReverse(table_, i)
    {
        table_[i].saturation = hermite(saturation, saturationSlopes, i);
        table_[i].conductivity = hermite(conductivity, conductivitySlopes, i);

        nodePotential_[i] =
            nodePotential_[i+1]
          + table_[i].conductivity.integral(1)*(suction(i+1) - suction(i));
    }
}

} // End namespace richards
} // End namespace Foam
