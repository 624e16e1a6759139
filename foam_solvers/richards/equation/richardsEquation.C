#include "richardsEquation.H"
#include "initialState.H"
#include "polyMesh.H"
#include "selectTerms.H"
#include "stopwatch.H"

namespace Foam
{
namespace richards
{

richardsEquation::richardsEquation(const flowProblem& problem)
:
    problem_(problem),
    graph_(problem.graph),
    medium_(problem.medium),
    mix_(medium_, problem.start().getOrDefault<word>("curve", "") == "drying"),
    initialMemories_(givenMemories(problem, mix_)),
    region_(graph_),
    matrix_(region_),
    state_(graph_.nWithGhosts()),
    context_{graph_, medium_, mix_, state_},
    scheme_(faceScheme::New(problem.numerics(), context_)),
    cross_(crossFlow::New(problem, context_, *scheme_, region_)),
    rates_(problem.accounts.size(), Zero),
    traffic_(0),
    inflow_(graph_.nWithGhosts(), Zero)
{
    mix_.before = initialMemories_;
    initialHead_ = initialHeads(problem, mix_);
    forAll(state_, cell)
    {
        setHead(cell, initialHead_[cell]);
    }
    terms_ = selectTerms({problem, context_, *scheme_, region_, mix_});

    forAll(graph_.links(), index)
    {
        const scalar flow = flowAcross(index);
        inflow_[graph_.links()[index].own] += flow;
        inflow_[graph_.links()[index].nei] -= flow;
    }
}


scalar richardsEquation::flowAcross(const label index) const
{
    const link& face = graph_.links()[index];

    return face.shape*scheme_->across(face, index).K*scheme_->drive(face);
}


scalarList richardsEquation::faceFlows() const
{
    scalarList flows(graph_.mesh().nFaces(), Zero);
    forAll(graph_.links(), index)
    {
        flows[graph_.face(index)] =
            flowAcross(index) + (cross_ ? cross_->beyondTwoPoint(index) : 0);
    }
    for (const openFace& open : openFaces_)
    {
        flows[open.face->face] = open.flow.value;
    }
    for (const flowTerm& term : terms_)
    {
        term.addFaceFlows(flows);
    }
    return flows;
}


void richardsEquation::exchangeHeads()
{
    scalarList heads(graph_.nGhosts());
    graph_.exchange
    (
        [&](const label cell) { return state_[cell].h; },
        heads.data()
    );

    forAll(heads, ghost)
    {
        if (heads[ghost] != state_[graph_.nCells() + ghost].h)
        {
            setHead(graph_.nCells() + ghost, heads[ghost]);
        }
    }
}


void richardsEquation::wakeMobileCells(const scalar tolerance)
{
    scalar duration = 0;
    for (const flowPhase& phase : problem_.phases)
    {
        duration += phase.duration;
    }

    // The best conductor at each head, since the sensitivities must know what
    // another material would do
    scalarList best(state_.size(), Zero);
    forAll(best, cell)
    {
        mix_.forConductors<true>
        (
            cell,
            state_[cell].h,
            [&](label, const material& one, const material::sample& at)
            {
                best[cell] =
                    max(best[cell], one.largestK0()*at.conductivity.K);
            }
        );
    }

    DynamicList<label> seeds;
    for (label cell = 0; cell < graph_.nCells(); ++cell)
    {
        const scalar volume = graph_.volumes()[cell];
        bool mobile = false;

        graph_.forLinks
        (
            cell,
            [&](const label index, const label other)
            {
                // Under the link's own gradient or a unit one, squared
                const link& face = graph_.links()[index];
                const scalar passed =
                    sqr(duration*max(best[cell], best[other]))*face.shape
                   *max(face.shape*sqr(scheme_->drive(face)), volume);

                mobile = mobile || passed > sqr(tolerance*volume);
            }
        );

        if (mobile)
        {
            seeds.append(cell);
        }
    }

    wake(seeds, 0);
}


void richardsEquation::wake(const UList<label>& seeds, const label layers)
{
    const stopwatch watch(stopwatch::assembly);

    region_.wake(seeds, layers);

    rimInflow_.setSize(region_.rim().size());
    forAll(rimInflow_, i)
    {
        const label cell = region_.rim()[i];
        rimInflow_[i] = 0;

        graph_.forLinks
        (
            cell,
            [&](const label index, const label other)
            {
                if (!region_.awake(other))
                {
                    const bool owns = graph_.links()[index].own == cell;
                    rimInflow_[i] += (owns ? 1 : -1)*flowAcross(index);
                }
            }
        );
    }
}


labelList richardsEquation::seeds(const label index) const
{
    const flowPhase& phase = problem_.phases[index];
    DynamicList<label> cells;
    for (const flowTerm& term : terms_)
    {
        term.seed(index, cells);
    }
    for (const label patch : phase.patches)
    {
        for (const boundaryFace& face : graph_.patchFaces(patch))
        {
            cells.append(face.cell);
        }
    }

    // Initial heads that depend on the design give every cell a sensitivity
    const bool all = phase.isSteady() || problem_.start().found("waterContent");
    return all ? identity(graph_.nCells()) : labelList(cells);
}


bool richardsEquation::isTapped(const label cell) const
{
    for (const flowTerm& term : terms_)
    {
        if (term.taps(cell))
        {
            return true;
        }
    }
    return false;
}


void richardsEquation::assembleLinks(const scalar time, const bool exact)
{
    const UList<link>& links = region_.links();
    const faceScheme& scheme = *scheme_;

    matrix_.byOwn.setSize(links.size());
    matrix_.byNei.setSize(links.size());

    const cellState* __restrict__ state = state_.cdata();
    scalar* __restrict__ inflow = inflow_.data();
    scalar* __restrict__ diagonal = matrix_.diagonal.data();
    scalar* __restrict__ byOwn = matrix_.byOwn.data();
    scalar* __restrict__ byNei = matrix_.byNei.data();

    constexpr label size = faceScheme::batchSize;
    conduction batch[size];
    scalar flows[size];
    twoSided shares[size];
    for (label first = 0; first < links.size(); first += size)
    {
        const SubList<link> part(links, min(label(size), links.size() - first), first);
        const label* indices = &region_.linkIndices()[first];
        for (label j = 0; cross_ && j < part.size(); ++j)
        {
            shares[j] = {1 - part[j].weight, 0, 0};
        }
        scheme.acrossEach(part, indices, batch, shares);
        for (label j = 0; !exact && j < part.size(); ++j)
        {
            batch[j] = {batch[j].K, -batch[j].K, batch[j].K};
            shares[j].byOwn = shares[j].byNei = 0;
        }

        const link* __restrict__ faces = part.cdata();
        for (label j = 0, n = part.size(); j < n; ++j)
        {
            const label own = faces[j].own, nei = faces[j].nei;
            const scalar shape = faces[j].shape;
            const scalar drive = state[nei].h - state[own].h + faces[j].rise;
            const scalar flow = flows[j] = shape*batch[j].K*drive;
            inflow[own] += flow;
            inflow[nei] -= flow;
            diagonal[own] -= byOwn[first + j] = time*shape*batch[j].byOwn;
            diagonal[nei] += byNei[first + j] = time*shape*batch[j].byNei;
        }
        for (label j = 0; cross_ && j < part.size(); ++j)
        {
            cross_->note(indices[j], first + j, flows[j], shares[j]);
        }
    }
}


void richardsEquation::assembleBoundary(const timeStep& step, const bool exact)
{
    const flowPhase& phase = problem_.phases[step.phase];

    openFaces_.clear();
    forAll(phase.patches, i)
    {
        const label patch = phase.patches[i];
        if (phase.ponded.found(patch))
        {
            continue;
        }

        const label runOff =
            problem_.accounts.find(graph_.patchNames()[patch], account::runOff);
        const flowCondition& condition = phase.conditions[i];
        const scalar setting = condition.setting(step);
        const List<boundaryFace>& faces = graph_.patchFaces(patch);

        forAll(faces, j)
        {
            const boundarySite site(context_, *scheme_, faces[j], exact);
            const faceInflow flow = condition.inflow(site, j, setting);

            openFaces_.append
            (
                openFace{patch, &faces[j], &condition, j, setting, flow, runOff}
            );
        }
    }
}


void richardsEquation::assemble(const timeStep& step, const bool exact)
{
    const stopwatch watch(stopwatch::assembly);

    for (const label cell : region_.cells())
    {
        inflow_[cell] = 0;
        matrix_.diagonal[cell] =
            graph_.volumes()[cell]*state_[cell].content.slope;
    }
    forAll(rimInflow_, i)
    {
        inflow_[region_.rim()[i]] = rimInflow_[i];
    }

    assembleLinks(step.implicitTime, exact);
    assembleBoundary(step, exact);

    matrix_.wide.clear();
    if (cross_)
    {
        cross_->correct
        (
            step.implicitTime,
            exact,
            problem_.phases[step.phase].ponded,
            openFaces_,
            inflow_,
            matrix_
        );
        matrix_.wide.append(cross_.get());
    }

    rates_ = 0;
    traffic_ = 0;
    for (const openFace& open : openFaces_)
    {
        inflow_[open.face->cell] += open.flow.value;
        matrix_.diagonal[open.face->cell] -= step.implicitTime*open.flow.slope;
        rates_[open.patch] += open.flow.value;
        traffic_ += mag(open.flow.value);
        if (open.flow.overflows)
        {
            rates_[open.runOff] += open.flow.runOff;
        }
    }

    assembly sums{inflow_, matrix_, rates_, traffic_};
    for (flowTerm& term : terms_)
    {
        term.assemble(step, exact, sums);
    }
}

} // End namespace richards
} // End namespace Foam
