#include "flowPhase.H"
#include "DynamicList.H"

#include <algorithm>

Foam::List<Foam::richards::breakpoint>
Foam::richards::flowPhase::breakpoints() const
{
    DynamicList<breakpoint> all;
    for (const flowCondition& condition : conditions)
    {
        all.append(condition.breakpoints());
    }
    for (const cellSink& sink : sinks)
    {
        all.append(sink.breakpoints());
    }
    std::sort
    (
        all.begin(),
        all.end(),
        [](const breakpoint& a, const breakpoint& b) { return a.time < b.time; }
    );

    // Rows that differ only by the rounding of a unit conversion are one
    const scalar same = 1e-13*duration;

    DynamicList<breakpoint> merged;
    for (const breakpoint& point : all)
    {
        if (merged.size() && point.time - merged.last().time < same)
        {
            merged.last().jump = merged.last().jump || point.jump;
        }
        else if (point.time > same && point.time < duration - same)
        {
            merged.append(point);
        }
    }
    merged.append(breakpoint{duration, true});

    return List<breakpoint>(merged);
}
