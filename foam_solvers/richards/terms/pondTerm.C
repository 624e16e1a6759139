#include "pondTerm.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{

pondTerm::pondTerm(const context& given, const label patch)
:
    given_(given),
    patch_(patch),
    runOff_
    (
        given.problem.accounts.find
        (
            given.problem.accounts[patch].name, account::runOff
        )
    ),
    ponded_(runOff_ + 1),
    sites_(given.problem.graph.patchFaces(patch)),
    faces_(sites_.size(), wetFace{0, 0, 0, 0, 0, soaks, faceInflow(), 0, 0})
{
    bool shared = false;
    for (const flowPhase& phase : given.problem.phases)
    {
        if (phase.patches.found(patch))
        {
            shared = phase.supply(patch) && phase.supply(patch)->isPoured();
        }
        shared_.append(shared);
    }
}


void pondTerm::sumOverPond(scalar& a, scalar& b) const
{
    if (shared_[step_.phase])
    {
        sumOverRanks(a, b);
    }
}


void pondTerm::seed(const label phase, DynamicList<label>& cells) const
{
    if (given_.problem.phases[phase].ponded.found(patch_))
    {
        for (const boundaryFace& face : sites_)
        {
            cells.append(face.cell);
        }
    }
}


void pondTerm::begin(const timeStep& step)
{
    for (wetFace& face : faces_)
    {
        face.before = face.now + step.carry*(face.now - face.earlier);
    }
}


sloped pondTerm::flood(const label first, const label end, const scalar depth)
{
    sloped sum{0, 0};
    for (label i = first; i < end; ++i)
    {
        faces_[i].flow = site(i).underHead(depth);
        faces_[i].share = 1;
        sum.value += faces_[i].flow.value;
        sum.slope += faces_[i].flow.byHead;
    }
    sumOverPond(sum.value, sum.slope);
    return sum;
}


void pondTerm::soak
(
    const label first,
    const label end,
    const scalar offered,
    const bool byCapacity
)
{
    const supplyCondition* supply =
        given_.problem.phases[step_.phase].supply(patch_);

    scalar capacity = 0, seepage = 0, area = 0, unused = 0;
    for (label i = first; i < end; ++i)
    {
        const scalar flow = byCapacity ? faces_[i].flow.value : 0;
        (flow > 0 ? capacity : seepage) += flow;
        area += sites_[i].area;
    }
    sumOverPond(capacity, seepage);
    sumOverPond(area, unused);

    for (label i = first; i < end; ++i)
    {
        wetFace& face = faces_[i];
        if (capacity > 0)
        {
            face.uptake = max(face.flow.value, scalar(0))/capacity;
            face.share = face.flow.value > 0 ? (offered - seepage)/capacity : 1;
            continue;
        }
        const scalar wanted = offered*(sites_[i].area/area);
        face.flow =
            supply ? supply->drawing(site(i), wanted) : site(i).underInflow(wanted);
        face.share = 1;
        face.uptake = face.flow.value == wanted ? sites_[i].area/area : 0;
    }
}


scalar pondTerm::solve(const label first, const label end, const scalar setting)
{
    const flowPhase& phase = given_.problem.phases[step_.phase];
    const supplyCondition* supply = phase.supply(patch_);
    const bool shared = shared_[step_.phase];
    const scalar time = step_.implicitTime;

    scalar before = 0, area = 0;
    for (label i = first; i < end; ++i)
    {
        wetFace& face = faces_[i];
        face.area = shared ? sites_[i].area : site(i).planArea();
        face.state = soaks;
        face.flow = faceInflow();
        face.next = face.share = face.uptake = 0;
        before += face.before;
        area += face.area;
    }
    sumOverPond(before, area);

    if (!phase.ponded.found(patch_) || (shared && area == 0))
    {
        for (label i = first; i < end; ++i)
        {
            faces_[i].state = overflows;
        }
        return before/time;
    }

    const scalar offered =
        before/time
      + (!supply ? 0 : shared ? setting : setting*supply->area(site(first)));

    // Where the phase itself allows no pond, none forms anew
    const bool isOpen = before > 0 || (supply && supply->ponds());
    sloped taken = isOpen ? flood(first, end, 0) : sloped{VGREAT, 0};
    if (taken.value >= offered)
    {
        soak(first, end, offered, shared && isOpen);
        return 0;
    }

    // Newton's method; the flow is all but linear in the depth
    const scalar deepest = supply ? supply->maxHead : GREAT;
    scalar depth = 0, excess = offered - taken.value;
    for (label iteration = 0; iteration < 50; ++iteration)
    {
        const scalar stiffness = mag(taken.slope) + area/time + ROOTVSMALL;
        depth = min(max(depth + excess/stiffness, depth/10), deepest);
        taken = flood(first, end, depth);
        excess = offered - taken.value - area*depth/time;
        if
        (
            (depth == deepest && excess > 0)
         || mag(excess) < 1e-13*(mag(offered) + mag(taken.value))
        )
        {
            break;
        }
    }

    const bool isFull = depth == deepest && excess > 0;
    for (label i = first; i < end; ++i)
    {
        wetFace& face = faces_[i];
        face.state = isFull ? overflows : stands;
        face.next = face.area*depth;
        face.uptake = isFull ? 0 : face.flow.byHead/(taken.slope + area/time);
    }
    return isFull ? excess : 0;
}


void pondTerm::assemble(const timeStep& step, const bool exact, assembly& sums)
{
    step_ = step;
    exact_ = exact;
    const supplyCondition* supply = given_.problem.phases[step.phase].supply(patch_);
    const scalar setting = supply ? supply->setting(step) : 0;
    const bool shared = shared_[step.phase];

    forPonds
    (
        [&](const label first, const label end)
        {
            const scalar runOff = solve(first, end, setting);
            sums.rates[runOff_] += shared && !Pstream::master() ? 0 : runOff;
        }
    );

    forAll(faces_, i)
    {
        const wetFace& face = faces_[i];
        const scalar inflow = face.share*face.flow.value;
        sums.inflow[sites_[i].cell] += inflow;
        sums.matrix.diagonal[sites_[i].cell] -=
            step.implicitTime*face.share*face.flow.slope*(1 - face.uptake);
        sums.rates[patch_] += inflow;
        sums.rates[ponded_] += (face.next - face.before)/step.implicitTime;
        sums.traffic += mag(inflow);
    }
    if (shared)
    {
        sums.matrix.wide.append(this);
    }
}


void pondTerm::addProduct
(
    const scalarList& x,
    const bool transposed,
    scalarList& result
) const
{
    // Of what one face would take more, the others give up their parts
    const auto part = [&](const label i, const bool ofColumn)
    {
        const wetFace& face = faces_[i];
        return
            ofColumn ? step_.implicitTime*face.share*face.flow.slope : face.uptake;
    };

    scalar sum = 0;
    forAll(faces_, i)
    {
        sum += part(i, !transposed)*x[sites_[i].cell];
    }
    sumOverRanks(sum);
    forAll(faces_, i)
    {
        const label cell = sites_[i].cell;
        result[cell] += part(i, transposed)*(sum - part(i, !transposed)*x[cell]);
    }
}


void pondTerm::addFaceFlows(scalarList& inflows) const
{
    forAll(faces_, i)
    {
        inflows[sites_[i].face] += faces_[i].share*faces_[i].flow.value;
    }
}


void pondTerm::advance()
{
    for (wetFace& face : faces_)
    {
        face.earlier = face.now;
        face.now = face.next;
    }
}


void pondTerm::save(DynamicList<scalar>& values) const
{
    for (const wetFace& face : faces_)
    {
        values.append(face.before);
    }
}


void pondTerm::restore(const timeStep&, const scalar*& values)
{
    for (wetFace& face : faces_)
    {
        face.before = *values++;
    }
}

} // End namespace richards
} // End namespace Foam
