#include "selectTerms.H"
#include "memoryTerm.H"
#include "pondTerm.H"
#include "sinkTerm.H"
#include "HashSet.H"

namespace Foam
{
namespace richards
{

PtrList<flowTerm> selectTerms(const flowTerm::context& given)
{
    labelHashSet ponded;
    bool hasSinks = false;
    for (const flowPhase& phase : given.problem.phases)
    {
        ponded.insert(phase.ponded);
        hasSinks = hasSinks || phase.sinks.size();
    }

    PtrList<flowTerm> terms;
    for (const label patch : ponded.sortedToc())
    {
        terms.append(new pondTerm(given, patch));
    }
    if (hasSinks)
    {
        terms.append(new sinkTerm(given));
    }
    if (given.mix.nStates())
    {
        terms.append(new memoryTerm(given));
    }
    return terms;
}

} // End namespace richards
} // End namespace Foam
