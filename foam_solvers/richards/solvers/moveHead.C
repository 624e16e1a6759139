#include "moveHead.H"

namespace Foam
{
namespace richards
{
namespace
{

//- The most that one move may change a cell's saturation
constexpr scalar largestChange = 0.25;


//- A head between two, halving the decades where they span many
scalar between(const scalar a, const scalar b)
{
    const scalar dry = min(a, b);
    const scalar wet = max(a, b);

    if (dry < 0 && wet > 0)
    {
        return 0;
    }

    return dry < 0 ? -std::sqrt(dry*min(wet, 1e-3*dry)) : (dry + wet)/2;
}

} // End anonymous namespace


void moveHead
(
    richardsEquation& equation,
    const label cell,
    const headMove& move
)
{
    // A dry cell holds little, so its content alone would not stop its head
    const scalar driest = max(min(4*move.h, -1.0), suctionGrid::driestHead);

    const scalar direction = sign(move.dh);
    const scalar meant = direction*move.expected;
    const scalar slack = 0.03*meant + 1e-14*move.content;
    const scalar limit =
        largestChange
       *(equation.problem().medium.porosity(cell) + equation.mix().capacity(cell));

    scalar near = move.h;
    scalar far = max(move.h + move.dh, driest);
    scalar trial = far;

    for (label attempt = 0; attempt < 40; ++attempt)
    {
        equation.setHead(cell, trial);
        const sloped& now = equation[cell].content;

        const scalar change = direction*(now.value - move.content);
        const scalar excess =
            change + move.stiffness*mag(trial - move.h) - meant;

        const bool tooFar = excess > slack || change > limit;
        if (!tooFar && (!attempt || excess > -slack || change > 0.7*limit))
        {
            return;
        }
        (tooFar ? far : near) = trial;

        // Newton's method when close, with every other try a bisection
        const scalar newton =
            trial - direction*excess/(now.slope + move.stiffness);
        const bool safe =
            attempt % 2 == 0
         && change <= limit
         && (newton - near)*(far - newton) > 0
         && mag(excess) < 2*meant;

        trial = safe ? newton : between(near, far);
    }
}

} // End namespace richards
} // End namespace Foam
