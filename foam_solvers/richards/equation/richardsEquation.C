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
    scheme_(problem.controls.scheme),
    byCellConductivity_(medium_.isotropic() && scheme_ != faceScheme::integral),
    region_(graph_),
    matrix_(region_),
    state_(graph_.nWithGhosts()),
    inflow_(graph_.nWithGhosts(), Zero)
{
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


inline twoSided richardsEquation::byCells(const link& face) const
{
    const sloped& own = state_[face.own].conductivity;
    const sloped& nei = state_[face.nei].conductivity;
    const scalar w = ownerShare(face);

    return {w*own.value + (1 - w)*nei.value, w*own.slope, (1 - w)*nei.slope};
}


richardsEquation::sides richardsEquation::perDensity
(
    const label index,
    const material& one
) const
{
    const link& face = graph_.links()[index];
    const scalar K0 = one.K0() & graph_.directions()[index];
    const scalar own = K0*ownerShare(face);
    const scalar nei = K0*(1 - ownerShare(face));

    if (scheme_ == faceScheme::integral)
    {
        const twoSided K =
            one.meanConductivity(state_[face.own].h, state_[face.nei].h);

        return
        {
            {own*K.value, own*K.byOwn, own*K.byNei},
            {nei*K.value, nei*K.byOwn, nei*K.byNei}
        };
    }

    const sloped atOwn = one(state_[face.own].h).conductivity;
    const sloped atNei = one(state_[face.nei].h).conductivity;

    return
    {
        {own*atOwn.value, own*atOwn.slope, 0},
        {nei*atNei.value, 0, nei*atNei.slope}
    };
}


twoSided richardsEquation::byMaterials(const label index) const
{
    const scalar* own = medium_.densities(graph_.links()[index].own);
    const scalar* nei = medium_.densities(graph_.links()[index].nei);
    twoSided K{0, 0, 0};

    forAll(medium_.materials(), i)
    {
        if (own[i] != 0 || nei[i] != 0)
        {
            const sides unit = perDensity(index, medium_.materials()[i]);
            K.value += own[i]*unit.own.value + nei[i]*unit.nei.value;
            K.byOwn += own[i]*unit.own.byOwn + nei[i]*unit.nei.byOwn;
            K.byNei += own[i]*unit.own.byNei + nei[i]*unit.nei.byNei;
        }
    }

    return K;
}


scalar richardsEquation::flowAcross(const label index) const
{
    const link& face = graph_.links()[index];
    const twoSided K = byCellConductivity_ ? byCells(face) : byMaterials(index);

    return face.shape*K.value*drive(face);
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
                    max(best[cell], cmptMax(one.K0())*at.conductivity.value);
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
                   *max(face.shape*sqr(drive(face)), volume);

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


template<bool cellwise>
void richardsEquation::assembleLinks(const scalar time, const scalar exact)
{
    const UList<link>& links = region_.links();

    matrix_.byOwn.setSize(links.size());
    matrix_.byNei.setSize(links.size());

    forAll(links, i)
    {
        const link& face = links[i];
        const twoSided K =
            cellwise ? byCells(face) : byMaterials(region_.linkIndices()[i]);

        const scalar dH = drive(face);
        const scalar flow = face.shape*K.value*dH;
        const scalar byOwn = time*face.shape*(exact*dH*K.byOwn - K.value);
        const scalar byNei = time*face.shape*(exact*dH*K.byNei + K.value);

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
            const faceInflow flow =
                condition.inflow(site(faces[j], exact), j, setting);

            inflow_[faces[j].cell] += flow.value;
            matrix_.diagonal[faces[j].cell] -= step.implicitTime*flow.slope;
            openFaces_.append(openFace{phase.patches[i], &faces[j], flow});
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

    if (byCellConductivity_)
    {
        assembleLinks<true>(step.implicitTime, exact);
    }
    else
    {
        assembleLinks<false>(step.implicitTime, exact);
    }

    assembleBoundary(step, exact);
}

} // End namespace richards
} // End namespace Foam
