#include "richardsEquation.H"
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
    region_(graph_),
    matrix_(region_),
    state_(graph_.nWithGhosts()),
    context_{graph_, medium_, state_},
    scheme_(faceScheme::New(problem.numerics(), context_)),
    cross_(crossFlow::New(problem, context_, *scheme_, region_)),
    inflow_(graph_.nWithGhosts(), Zero)
{
    matrix_.wide = cross_.get();

    forAll(state_, cell)
    {
        setHead(cell, problem.initialHead[cell]);
    }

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
        medium_.forMaterials<true>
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


void richardsEquation::rewind(const label wave)
{
    for (const label cell : region_.cells())
    {
        if (region_.wokenIn()[cell] > wave)
        {
            setHead(cell, problem_.initialHead[cell]);
        }
    }

    region_.rewind(wave);
}


void richardsEquation::assembleLinks(const scalar time, const bool exact)
{
    const UList<link>& links = region_.links();
    const faceScheme& scheme = *scheme_;

    matrix_.byOwn.setSize(links.size());
    matrix_.byNei.setSize(links.size());

    constexpr label size = faceScheme::batchSize;
    conduction batch[size];

    forAll(links, i)
    {
        const link& face = links[i];
        const label& index = region_.linkIndices()[i];

        if (i % size == 0)
        {
            const label n = min(label(size), links.size() - i);
            scheme.acrossEach(SubList<link>(links, n, i), &index, batch);
        }

        const conduction& through = batch[i % size];

        const scalar flow = face.shape*through.K*scheme.drive(face);
        const scalar byOwn = time*face.shape*(exact ? through.byOwn : -through.K);
        const scalar byNei = time*face.shape*(exact ? through.byNei : through.K);

        if (cross_)
        {
            cross_->note(index, i, flow);
        }

        inflow_[face.own] += flow;
        inflow_[face.nei] -= flow;
        matrix_.diagonal[face.own] -= byOwn;
        matrix_.diagonal[face.nei] += byNei;
        matrix_.byOwn[i] = byOwn;
        matrix_.byNei[i] = byNei;
    }
}


void richardsEquation::assembleBoundary(const timeStep& step, const bool exact)
{
    const flowPhase& phase = problem_.phases[step.phase];

    openFaces_.clear();
    forAll(phase.patches, i)
    {
        const flowCondition& condition = phase.conditions[i];
        const scalar setting = condition.setting(step);
        const List<boundaryFace>& faces = graph_.patchFaces(phase.patches[i]);

        forAll(faces, j)
        {
            const boundarySite site(context_, *scheme_, faces[j], exact);
            const faceInflow flow = condition.inflow(site, j, setting);

            openFaces_.append
            (
                openFace{phase.patches[i], &faces[j], &condition, j, setting, flow}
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

    if (cross_)
    {
        cross_->correct(step.implicitTime, exact, openFaces_, inflow_, matrix_);
    }

    for (const openFace& open : openFaces_)
    {
        inflow_[open.face->cell] += open.flow.value;
        matrix_.diagonal[open.face->cell] -= step.implicitTime*open.flow.slope;
    }
}

} // End namespace richards
} // End namespace Foam
