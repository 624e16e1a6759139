/*---------------------------------------------------------------------------*\
Description
    The heads at which material laws are tabulated: 64 equal intervals in each
    octave of suction, from 6e-8 m to 2e7 m. The interval is read off the bits
    of the floating-point number, so a look-up needs no logarithm or search.
\*---------------------------------------------------------------------------*/

#ifndef richards_suctionGrid_H
#define richards_suctionGrid_H

#include "label.H"
#include "scalar.H"

#include <cstdint>
#include <cstring>

namespace Foam
{
namespace richards
{

static_assert(sizeof(scalar) == 8, "foamopt needs a double-precision OpenFOAM");

namespace suctionGrid
{
    constexpr int intervalBits = 6;
    constexpr int octaves = 24;                         // either side of 1 m
    constexpr int fractionBits = 52 - intervalBits;
    constexpr label nIntervals = 2*octaves << intervalBits;
    constexpr std::uint64_t firstNode =
        std::uint64_t(1023 - octaves) << intervalBits;

    //- Wetter than this is saturated [m]
    constexpr scalar wettestHead = -1.0/(1 << octaves);

    //- No head falls below this [m]
    constexpr scalar driestHead = -1e7;

    inline scalar fromBits(const std::uint64_t bits)
    {
        scalar value;
        std::memcpy(&value, &bits, sizeof(value));
        return value;
    }

    inline scalar suction(const label node)
    {
        return fromBits((firstNode + node) << fractionBits);
    }

    //- Where an unsaturated head falls
    struct position
    {
        label interval;
        scalar t;       // from 0 at the interval's wet end to 1 at its dry end
        scalar width;   // of the interval [m]
        scalar dtdh;    // [1/m]

        explicit position(const scalar h)
        {
            const scalar x = h > driestHead ? -h : -driestHead;
            std::uint64_t bits;
            std::memcpy(&bits, &x, sizeof(bits));

            const std::uint64_t node = bits >> fractionBits;
            interval = label(node - firstNode);
            width = fromBits(((bits >> 52) - intervalBits) << 52);
            dtdh = -fromBits((2046 + intervalBits - (bits >> 52)) << 52);
            t = (fromBits(node << fractionBits) - x)*dtdh;
        }
    };
}

} // End namespace richards
} // End namespace Foam

#endif
