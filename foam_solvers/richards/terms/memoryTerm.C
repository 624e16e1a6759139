#include "memoryTerm.H"

namespace Foam
{
namespace richards
{

template<class Visitor>
void memoryTerm::forChanging(Visitor visit) const
{
    for (const label cell : given_.region.cells())
    {
        visit(cell);
    }
    for (label ghost = graph_.nCells(); ghost < graph_.nWithGhosts(); ++ghost)
    {
        visit(ghost);
    }
}


template<class Visitor>
void memoryTerm::forResponses(const label cell, Visitor visit) const
{
    forAll(medium_.materials(), i)
    {
        if (medium_.materials()[i].memories().size())
        {
            visit
            (
                i,
                cell*mix_.nStates() + mix_.firstState(i),
                mix_.respond(cell, i, given_.at.state[cell].h)
            );
        }
    }
}


void memoryTerm::takeStates(const label cell, scalarList& states) const
{
    forResponses
    (
        cell,
        [&](const label i, const label first, const materialResponse& response)
        {
            forAll(medium_.materials()[i].memories(), k)
            {
                states[first + k] = response.states[k].value;
            }
        }
    );
}


memoryTerm::memoryTerm(const context& given)
:
    given_(given),
    graph_(given.problem.graph),
    medium_(given.problem.medium),
    mix_(given.mix),
    account_(given.problem.accounts.find("gel", account::gel)),
    start_(graph_.nWithGhosts()*mix_.nStates()),
    bound_(graph_.nCells()),
    restoredWave_(-1)
{
    for (const material& one : medium_.materials())
    {
        for (const materialMemory& memory : one.memories())
        {
            accumulates_.append(memory.accumulates());
        }
    }
    for (label cell = 0; cell < graph_.nWithGhosts(); ++cell)
    {
        takeStates(cell, start_);
    }
    forAll(bound_, cell)
    {
        bound_[cell] = graph_.volumes()[cell]*mix_.bound(cell);
    }
    now_ = start_;
    earlier_ = start_;
    earlierBound_ = bound_;
}


void memoryTerm::seed(const label phase, DynamicList<label>& cells) const
{
    if (phase > 0)
    {
        return;
    }

    // Those in which a state would change at the initial head
    mix_.before = start_;
    mix_.time = 1;
    scalarList later(start_);
    for (label cell = 0; cell < graph_.nCells(); ++cell)
    {
        takeStates(cell, later);
        const scalar* states = &start_[cell*mix_.nStates()];
        if (!std::equal(states, states + mix_.nStates(), &later[states - &start_[0]]))
        {
            cells.append(cell);
        }
    }
}


void memoryTerm::begin(const timeStep& step)
{
    mix_.time = step.implicitTime;
    forChanging
    (
        [&](const label cell)
        {
            forAll(accumulates_, k)
            {
                const label i = cell*accumulates_.size() + k;
                mix_.before[i] =
                    now_[i] + accumulates_[k]*step.carry*(now_[i] - earlier_[i]);
            }
        }
    );
}


void memoryTerm::assemble(const timeStep& step, const bool, assembly& sums)
{
    if (account_ < 0)
    {
        return;
    }
    for (const label cell : given_.region.cells())
    {
        const scalar gain = graph_.volumes()[cell]*mix_.bound(cell) - bound_[cell];
        const scalar carried = step.carry*(bound_[cell] - earlierBound_[cell]);
        sums.rates[account_] += (gain - carried)/step.implicitTime;
        sums.traffic += mag(gain)/step.implicitTime;
    }
}


void memoryTerm::advance()
{
    now_.swap(earlier_);
    bound_.swap(earlierBound_);
    forChanging([this](const label cell) { takeStates(cell, now_); });
    for (const label cell : given_.region.cells())
    {
        bound_[cell] = graph_.volumes()[cell]*mix_.bound(cell);
    }
}


void memoryTerm::save(DynamicList<scalar>& values) const
{
    const label n = mix_.nStates();
    forChanging
    (
        [&](const label cell)
        {
            values.append(SubList<scalar>(mix_.before, n, cell*n));
        }
    );
}


void memoryTerm::restore(const timeStep& step, const scalar*& values)
{
    if (given_.region.wave() != restoredWave_)
    {
        restoredWave_ = given_.region.wave();
        mix_.before = start_;
    }
    mix_.time = step.implicitTime;

    const label n = mix_.nStates();
    forChanging
    (
        [&](const label cell)
        {
            std::copy(values, values + n, &mix_.before[cell*n]);
            values += n;
        }
    );
}


void memoryTerm::addByHead
(
    const stepWorth& worth,
    const stateWorth& states,
    scalarList& byHead
) const
{
    const auto add = [&](const label cell)
    {
        const scalar ofBound =
            cell < worth.bound.size() ? worth.bound[cell]*graph_.volumes()[cell] : 0;
        forResponses
        (
            cell,
            [&](const label i, const label first, const materialResponse& response)
            {
                byHead[cell] +=
                    ofBound*medium_.densities(cell)[i]*response.bound.by[0];
                forAll(medium_.materials()[i].memories(), k)
                {
                    byHead[cell] += states.now[first + k]*response.states[k].by[0];
                }
            }
        );
    };
    forChanging(add);
}


void memoryTerm::pullBack
(
    const stepWorth& worth,
    stateWorth& states,
    scalarList& sensitivity
) const
{
    const PtrList<material>& materials = medium_.materials();
    const label nConductors = mix_.conductors().size();

    for (label cell = 0; cell < graph_.nWithGhosts(); ++cell)
    {
        const bool isOwn = cell < graph_.nCells();
        const scalar volume = isOwn ? graph_.volumes()[cell] : 0;
        const scalar liquid = isOwn ? volume*worth.liquid[cell] : 0;
        const scalar bound =
            liquid + (cell < worth.bound.size() ? volume*worth.bound[cell] : 0);
        scalar* byWeight = mix_.byWeight(sensitivity, cell);
        scalar* byDensity = mix_.byDensity(sensitivity, cell);

        if
        (
            !given_.region.awake(cell) && liquid == 0 && bound == 0
         && std::count(byWeight, byWeight + nConductors, 0.0) == nConductors
        )
        {
            continue;
        }

        // The equation has taken each saturation as on its wetting curve
        const scalar h = given_.at.state[cell].h;
        scalar thetaBeyond = 0;
        forResponses
        (
            cell,
            [&](const label i, const label first, const materialResponse& response)
            {
                const scalar rho = medium_.densities(cell)[i];
                const traced beyond =
                    response.saturation - materials[i](h).saturation.value;
                const traced gain =
                    beyond*(liquid*medium_.porosity(cell))
                  + response.bound*bound
                  + response.wetting*byWeight[i]
                  + response.drying*byWeight[mix_.dryingConductor(i)];
                thetaBeyond += rho*beyond.value;
                byDensity[i] += gain.value;
                byWeight[i] = 0;

                const label n = materials[i].memories().size();
                traced all = gain*rho;
                for (label k = 0; k < n; ++k)
                {
                    all = all + response.states[k]*states.now[first + k];
                }
                for (label k = 0; k < n; ++k)
                {
                    const bool carries = accumulates_[mix_.firstState(i) + k];
                    states.stepBack
                    (
                        first + k, all.by[1 + k], carries*worth.step.carry
                    );
                }
            }
        );
        forAll(materials, i)
        {
            byDensity[i] += byWeight[i] + liquid*thetaBeyond*materials[i].porosity();
        }
        std::fill_n(byWeight, nConductors, 0);
    }
}

} // End namespace richards
} // End namespace Foam
