#include "richardsEquation.H"
#include "stopwatch.H"

namespace Foam
{
namespace richards
{

void richardsEquation::refreshGhosts()
{
    for (label ghost = graph_.nCells(); ghost < state_.size(); ++ghost)
    {
        if (mix_.remembers(ghost))
        {
            setHead(ghost, state_[ghost].h);
        }
    }
}


void richardsEquation::begin(const timeStep& step)
{
    for (flowTerm& term : terms_)
    {
        term.begin(step);
    }
    refreshGhosts();
}


void richardsEquation::advance()
{
    for (flowTerm& term : terms_)
    {
        term.advance();
    }
}


void richardsEquation::save(DynamicList<scalar>& values) const
{
    for (const flowTerm& term : terms_)
    {
        term.save(values);
    }
    for (const label cell : region_.cells())
    {
        values.append(state_[cell].h);
    }
}


void richardsEquation::rewind
(
    const timeStep& step,
    const label wave,
    const scalar* saved
)
{
    const stopwatch watch(stopwatch::materials);
    const labelList later
    (
        wave != region_.wave() ? labelList(region_.cells()) : labelList()
    );
    region_.rewind(wave);
    for (flowTerm& term : terms_)
    {
        term.restore(step, saved);
    }

    for (const label cell : later)
    {
        if (!region_.awake(cell))
        {
            setHead(cell, initialHead_[cell]);
        }
    }
    for (const label cell : region_.cells())
    {
        setHead(cell, *saved++);
    }
    refreshGhosts();
    exchangeHeads();
}


void richardsEquation::rewindToStart()
{
    mix_.before = initialMemories_;
    mix_.time = 0;
    forAll(state_, cell)
    {
        setHead(cell, initialHead_[cell]);
    }
}

} // End namespace richards
} // End namespace Foam
