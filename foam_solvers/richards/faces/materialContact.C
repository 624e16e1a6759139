#include "materialContact.H"

namespace Foam
{
namespace richards
{

void materialContact::place(const scalar logRatio)
{
    const scalar odds = std::exp(-mag(logRatio));
    const scalar smaller = odds/(1 + odds);

    // From the nearer cell, since the other may be drier by many decades
    if (logRatio < 0)
    {
        ownShare_ = smaller;
        neiShare_ = 1 - smaller;
        head_ = own_.h + (ownShare_*drive_ - own_.length*rise_);
    }
    else
    {
        ownShare_ = 1 - smaller;
        neiShare_ = smaller;
        head_ = nei_.h - (neiShare_*drive_ - nei_.length*rise_);
    }

    const auto curveOf = [this](const half& one, const curvePoint& atCentre)
    {
        return [&, this](const scalar h)
        {
            return h == one.h ? atCentre : mix_.across(one.cell, normal_, h);
        };
    };

    ownMean_ =
        fallingMean(curveOf(own_, atOwn_), own_.h, head_, own_.length*rise_);
    neiMean_ =
        fallingMean(curveOf(nei_, atNei_), head_, nei_.h, nei_.length*rise_);
}


materialContact::materialContact
(
    const mixture& mix,
    const vector& normal,
    const half& own,
    const half& nei,
    const scalar rise,
    const scalar guess
)
:
    mix_(mix),
    normal_(normal),
    own_(own),
    nei_(nei),
    rise_(rise),
    drive_(nei.h - own.h + rise),
    atOwn_(mix.across(own.cell, normal, own.h)),
    atNei_(mix.across(nei.cell, normal, nei.h))
{
    // Newton's method on the logarithm of the ratio of the two flows, which is
    // nearly linear in that of the two shares
    scalar x = std::log(guess), low = -VGREAT, high = VGREAT;

    for (label iteration = 0; iteration < 80; ++iteration)
    {
        place(x);

        const twoSided& near = ownMean_.K;
        const twoSided& far = neiMean_.K;
        const scalar excess =
            x + std::log(near.value*nei.length/(far.value*own.length));

        // flow() is then right to the square of this
        if (!(mag(excess) > 1e-7))
        {
            break;
        }
        (excess > 0 ? high : low) = x;

        const scalar slope =
            1
          + ownShare_*neiShare_*drive_
           *(near.byNei/near.value - far.byOwn/far.value);

        const scalar longest = 1 + 3/mag(excess);
        const scalar next = x - excess*(slope*longest > 1 ? 1/slope : longest);

        // From the sixth try on, every other is a bisection
        const bool bisect = iteration > 4 && iteration % 2 && high - low < 1e3;
        x = next > low && next < high && !bisect ? next : (low + high)/2;
    }

    const scalar ownStiffness =
        (ownMean_.K.value + ownShare_*drive_*ownMean_.K.byNei)/own.length;
    const scalar neiStiffness =
        (neiMean_.K.value - neiShare_*drive_*neiMean_.K.byOwn)/nei.length;
    const scalar both = ownStiffness + neiStiffness;

    ownEffect_ = both > 0 ? neiStiffness/both : ownShare_;
}


conduction materialContact::flow() const
{
    const scalar own = ownEffect_/own_.length;
    const scalar nei = (1 - ownEffect_)/nei_.length;

    const auto drift = [this](const half& side, const fallingMean& mean)
    {
        return mix_.drift
        (
            side.cell,
            [&](const material& one) { return one.K0(normal_)*mean.by(one); }
        );
    };
    twoSided near = ownMean_.K, far = neiMean_.K;
    near.byOwn += drift(own_, ownMean_);
    far.byNei += drift(nei_, neiMean_);

    return
    {
        own*ownShare_*near.value + nei*neiShare_*far.value,
        own*conduction::of(near, ownShare_*drive_).byOwn,
        nei*conduction::of(far, neiShare_*drive_).byNei
    };
}


void materialContact::addSensitivity
(
    const scalar worth,
    scalarList& sensitivity
) const
{
    const scalar own = worth*ownEffect_*ownShare_/own_.length;
    const scalar nei = worth*(1 - ownEffect_)*neiShare_/nei_.length;

    forAll(mix_.conductors(), i)
    {
        const material& one = *mix_.conductors()[i];
        const scalar K0 = one.K0(normal_);

        mix_.byWeight(sensitivity, own_.cell)[i] += own*K0*ownMean_.by(one);
        mix_.byWeight(sensitivity, nei_.cell)[i] += nei*K0*neiMean_.by(one);
    }
}

} // End namespace richards
} // End namespace Foam
