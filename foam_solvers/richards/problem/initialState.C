#include "initialState.H"

namespace Foam
{
namespace richards
{
namespace
{

scalar headAt(const scalar content, const label cell, mixture& mix)
{
    const auto excess = [&](const scalar h)
    {
        return mix.set(cell, h).content.value - content;
    };

    scalar wet = suctionGrid::wettestHead, dry = suctionGrid::driestHead;
    if (excess(wet) < -1e-6 || excess(dry) > 0)
    {
        FatalErrorInFunction
            << "system/flowDict: initial.waterContent: a mixture of the materials"
            << " cannot hold " << content << " at any head. Choose a value"
            << " further from the residual one" << exit(FatalError);
    }
    if (excess(wet) <= 0)
    {
        return 0;
    }
    for (label halving = 0; halving < 60; ++halving)
    {
        const scalar middle = -std::sqrt(wet*dry);
        (excess(middle) > 0 ? wet : dry) = middle;
    }
    return wet;
}

} // End anonymous namespace


scalarList initialHeads(const flowProblem& problem, mixture& mix)
{
    scalarList heads(problem.initialHead);
    const scalarList& content = problem.initialContent;
    const label n = problem.medium.materials().size();
    forAll(content, cell)
    {
        const scalar* rho = problem.medium.densities(cell);
        const bool asBefore =
            cell
         && content[cell] == content[cell - 1]
         && std::equal(rho, rho + n, rho - n);
        heads[cell] = asBefore ? heads[cell - 1] : headAt(content[cell], cell, mix);
    }
    return heads;
}


scalarList givenMemories(const flowProblem& problem, const mixture& mix)
{
    const wordList given(problem.start().getOrDefault("given", wordList()));
    scalarList states(given.size() ? problem.medium.nCells()*mix.nStates() : 0);

    for (label i = 0; given.size() && i < problem.medium.materials().size(); ++i)
    {
        const material& one = problem.medium.materials()[i];
        forAll(one.memories(), k)
        {
            const word name(memoryField(one, one.memories()[k]));
            const scalarList values
            (
                given.found(name)
              ? readWithGhosts(problem.graph.mesh(), problem.graph, name)
              : scalarList()
            );
            forAll(problem.initialHead, cell)
            {
                states[cell*mix.nStates() + mix.firstState(i) + k] =
                    values.size()
                  ? values[cell]
                  : mix.respond(cell, i, problem.initialHead[cell]).states[k].value;
            }
        }
    }
    return states;
}

} // End namespace richards
} // End namespace Foam
