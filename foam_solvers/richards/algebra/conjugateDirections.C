#include "conjugateDirections.H"
#include "dotProduct.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{

conjugateDirections::conjugateDirections(const label size, const label remembered)
:
    recent_(remembered + 1),
    residual(size),
    solution(size)
{}


void conjugateDirections::start(const bool byEnergy)
{
    byEnergy_ = byEnergy;
    count_ = 0;
    std::fill(solution.begin(), solution.end(), 0);
}


conjugateDirections::direction& conjugateDirections::next()
{
    direction& now = recent_[count_ % recent_.size()];
    now.x.resize(residual.size());
    now.product.resize(residual.size());
    return now;
}


const conjugateDirections::values& conjugateDirections::lastDirection() const
{
    return recent_[(count_ - 1) % recent_.size()].x;
}


scalar conjugateDirections::advance()
{
    const label n = residual.size(), slots = recent_.size();
    direction& now = next();
    scalar* x = now.x.data();
    scalar* product = now.product.data();

    const auto weigh = [&](const direction& by, const scalar* what)
    {
        return dotProduct(byEnergy_ ? by.x.data() : by.product.data(), what, n);
    };

    for (label k = max(count_ - slots + 1, label(0)); k < count_; ++k)
    {
        const direction& old = recent_[k % slots];
        if (old.length > 0)
        {
            scalar overlap = weigh(old, product)/old.length;
            sumOverRanks(overlap);
            for (label row = 0; row < n; ++row)
            {
                x[row] -= overlap*old.x[row];
                product[row] -= overlap*old.product[row];
            }
        }
    }
    ++count_;

    now.length = weigh(now, product);
    scalar along = weigh(now, residual.data());
    sumOverRanks(along, now.length);

    // Under gravity an energy can be negative. The direction is then taken as it is.
    const scalar amount = now.length > 0 ? along/now.length : 1;

    for (label row = 0; row < n; ++row)
    {
        solution[row] += amount*x[row];
        residual[row] -= amount*product[row];
    }
    return amount;
}

} // End namespace richards
} // End namespace Foam
