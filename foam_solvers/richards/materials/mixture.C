#include "mixture.H"

namespace Foam
{
namespace richards
{

mixture::mixture(const porousMedium& medium, const bool startsDrying)
:
    medium_(medium),
    startsDrying_(startsDrying),
    firstState_(1, Zero),
    weightData_(medium.densities(0)),
    stride_(medium.materials().size())
{
    for (const material& one : medium.materials())
    {
        conductors_.append(&one);
        firstState_.append(nStates() + one.memories().size());
    }
    for (const material& one : medium.materials())
    {
        const bool differs = &one.drying() != &one;
        drying_.append(differs ? conductors_.size() : drying_.size());
        if (differs)
        {
            conductors_.append(&one.drying());
        }
    }
    if (nStates() == 0)
    {
        return;
    }

    remembers_.setSize(medium.nCells(), false);
    bound_.setSize(medium.nCells(), Zero);
    capacity_ = bound_;
    weights_.setSize(medium.nCells()*conductors_.size(), Zero);
    drifts_ = weights_;
    weightData_ = weights_.cdata();
    stride_ += conductors_.size();

    forAll(remembers_, cell)
    {
        forAll(medium.materials(), i)
        {
            const scalar rho = medium.densities(cell)[i];
            weights_[cell*conductors_.size() + i] = rho;
            for (const materialMemory& one : medium.materials()[i].memories())
            {
                remembers_[cell] = remembers_[cell] || rho != 0;
                capacity_[cell] += rho*one.capacity();
            }
        }
    }
}


materialResponse mixture::respond
(
    const label cell,
    const label index,
    const scalar h
) const
{
    const material& one = medium_.materials()[index];
    const sloped saturation = one(h).saturation;

    materialResponse response;
    response.head = traced::variable(h, 0);
    response.saturation = response.head.chain(saturation.value, saturation.slope);
    response.wetting = 1;

    forAll(one.memories(), k)
    {
        const materialMemory& memory = one.memories()[k];
        const traced state =
            before.empty()
          ? memory.start(response.head, startsDrying_)
          : traced::variable
            (
                before[cell*nStates() + firstState_[index] + k], 1 + k
            );
        response.states[k] = memory.act(one, state, time, response);
    }
    return response;
}


porousMedium::sample mixture::update(const label cell, const scalar h)
{
    scalar* weight = &weights_[cell*conductors_.size()];
    scalar* drift = &drifts_[cell*conductors_.size()];
    std::fill_n(weight, conductors_.size(), 0);
    std::fill_n(drift, conductors_.size(), 0);

    sloped theta{0, 0}, bound{0, 0};
    forAll(medium_.materials(), i)
    {
        const scalar rho = medium_.densities(cell)[i];
        const auto add = [rho](scalar& value, scalar& slope, const traced& part)
        {
            value += rho*part.value;
            slope += rho*part.by[0];
        };
        if (rho != 0)
        {
            const materialResponse one = respond(cell, i, h);
            add(theta.value, theta.slope, one.saturation);
            add(bound.value, bound.slope, one.bound);
            add(weight[i], drift[i], one.wetting);
            add(weight[drying_[i]], drift[drying_[i]], one.drying);
        }
    }
    bound_[cell] = bound.value;

    curvePoint K = across(cell, vector(1, 0, 0), h);
    K.slope += this->drift
    (
        cell,
        [h](const material& one) { return one.K0().xx()*one(h).conductivity.K; }
    );
    const sloped pores = medium_.content(medium_.porosity(cell), theta, h);
    return {{pores.value + bound.value, pores.slope + bound.slope}, K};
}

} // End namespace richards
} // End namespace Foam
