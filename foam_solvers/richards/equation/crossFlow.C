#include "crossFlow.H"
#include "polyMesh.H"

namespace Foam
{
namespace richards
{
namespace
{

//- In the fit, a face that may hold a head or a flux counts as one with a flux,
//  so that the flows are continuous as it switches. It is then given little say.
constexpr scalar switchingWeight = 0.1;

//- The flow under a pond is not known yet. Its face only keeps the fit regular.
constexpr scalar pondWeight = 1e-4;

} // End anonymous namespace


sloped crossFlow::supply
(
    const label cell,
    const material& one,
    const curvePoint& wetting
) const
{
    const scalar h = at_.state[cell].h;
    const curvePoint at =
        &one.drying() == &one ? wetting : one.drying()(h).conductivity;
    const sloped potential = one.drying().mobilePotential(h, at);
    return
    {
        one.largestK0()*(at.K + potential.value*thinness_[cell]),
        one.largestK0()*(at.slope + potential.slope*thinness_[cell])
    };
}


bool crossFlow::observe(const skewedCell& one)
{
    bool hasChanged = false;
    for (label i = one.start; i < one.end; ++i)
    {
        side& face = sides_[i];
        scalar t = 0, fitted = face.weight;
        face.inflow = 0;

        if (face.index >= 0)
        {
            const linkState& state = links_[face.index];
            t = face.way > 0 ? state.share.value : 1 - state.share.value;
            face.inflow = face.way*state.flow;
        }
        else if (openingOf(face) >= 0)
        {
            const faceInflow& flow = twoPoint_[openingOf(face)];
            t = flow.by == faceInflow::head && !flow.switches;
            face.inflow = flow.value;
            fitted *= flow.switches ? switchingWeight : 1;
        }
        else if (openingOf(face) == underPond)
        {
            fitted *= pondWeight;
        }

        hasChanged |= t != face.t || fitted != face.fitted;
        face.t = t;
        face.fitted = fitted;
    }
    return hasChanged;
}


void crossFlow::invert(skewedCell& one)
{
    symmTensor normal(one.ofWalls);
    for (label i = one.start; i < one.end; ++i)
    {
        normal += sides_[i].fitted*sqr(sides_[i].row());
    }

    const scalar perSize = 1/tr(normal);
    one.inverse = inv(normal*perSize + 1e-14*symmTensor::I)*perSize;

    for (label i = one.start; i < one.end; ++i)
    {
        side& face = sides_[i];
        face.byInflow = face.fitted*face.perFlow*(one.inverse & face.row());
    }
}


void crossFlow::fit(skewedCell& one, const wetMatrix& matrix)
{
    // Within one material, and in saturated ground, the shares stay as they are
    if (observe(one))
    {
        invert(one);
    }

    vector p(Zero), byOwn(Zero);
    for (label i = one.start; i < one.end; ++i)
    {
        p += sides_[i].inflow*sides_[i].byInflow;
    }

    const scalar perTime = 1/time_;
    for (label i = one.start; i < one.end; ++i)
    {
        const side& face = sides_[i];
        if (face.index < 0)
        {
            if (openingOf(face) >= 0)
            {
                byOwn += twoPoint_[openingOf(face)].slope*face.byInflow;
            }
            continue;
        }

        linkState& state = links_[face.index];
        const bool owns = face.way > 0;
        const scalar byOwner = face.way*perTime*matrix.byOwn[state.place];
        const scalar byNeighbour = face.way*perTime*matrix.byNei[state.place];
        vector byOther = (owns ? byNeighbour : byOwner)*face.byInflow;
        byOwn += (owns ? byOwner : byNeighbour)*face.byInflow;

        if (state.share.byOwn != 0 || state.share.byNei != 0)
        {
            const vector row = face.row(), turn = face.reach - face.nu;
            const scalar misfit = face.inflow*face.perFlow - (row & p);
            const vector byShare =
                face.way*face.fitted*(one.inverse & (misfit*turn - (turn & p)*row));

            byOwn += (owns ? state.share.byOwn : state.share.byNei)*byShare;
            byOther += (owns ? state.share.byNei : state.share.byOwn)*byShare;
        }

        slopes_[i].byOther = byOther;
        (owns ? state.ownMissed : state.neiMissed) = face.missed(p);
    }
    one.p = p;
    one.byOwn = byOwn;
}


void crossFlow::correctLinks(scalarList& inflow, wetMatrix& matrix)
{
    limitedFlow_ = Zero;

    forAll(region_.links(), i)
    {
        const link& face = region_.links()[i];
        const label index = region_.linkIndices()[i];
        linkState& state = links_[index];

        if (!corrected(face, index))
        {
            limitedFlow_.y() += mag(state.flow);
            continue;
        }

        const scalar t = state.share.value;
        const scalar cross = (1 - t)*state.neiMissed - t*state.ownMissed;
        const scalar area = state.area;

        const outflowLimit limited
        (
            state.flow,
            cross,
            area*supply_[face.own].value,
            area*supply_[face.nei].value
        );
        state.by = limited.by;
        limitedFlow_ +=
            vector2D(mag(state.flow + cross - limited.flow), mag(limited.flow));

        const scalar byShare =
            -time_*state.by.cross*(state.ownMissed + state.neiMissed);
        const scalar bySupply = time_*area*state.by.supply;

        const scalar byOwn =
            state.by.twoPoint*matrix.byOwn[i] + byShare*state.share.byOwn
          + min(bySupply, scalar(0))*supply_[face.own].slope;
        const scalar byNei =
            state.by.twoPoint*matrix.byNei[i] + byShare*state.share.byNei
          + max(bySupply, scalar(0))*supply_[face.nei].slope;

        state.cross = limited.flow - state.flow;
        inflow[face.own] += state.cross;
        inflow[face.nei] -= state.cross;
        matrix.diagonal[face.own] -= byOwn - matrix.byOwn[i];
        matrix.diagonal[face.nei] += byNei - matrix.byNei[i];
        matrix.byOwn[i] = byOwn;
        matrix.byNei[i] = byNei;
    }
}


scalar crossFlow::effect(const side& one, const UList<openFace>& open) const
{
    if (one.index < 0)
    {
        return openingOf(one) < 0 ? 0 : -open[openingOf(one)].flow.parts.cross;
    }

    return region_.awake(one.other) ? -one.t*links_[one.index].by.cross : 0;
}


void crossFlow::correctBoundary(const bool exact, UList<openFace>& open)
{
    for (skewedCell& one : cells_)
    {
        if (!region_.awake(one.cell))
        {
            continue;
        }

        vector toOwn(Zero);
        for (label i = one.start; i < one.end; ++i)
        {
            side& face = sides_[i];

            if (openingOf(face) >= 0)
            {
                openFace& at = open[openingOf(face)];
                const boundarySite::skew skew
                {
                    -face.missed(one.p), supply_[one.cell]
                };

                at.flow = at.condition->inflow
                (
                    boundarySite(at_, scheme_, *at.face, exact, &skew),
                    at.index,
                    at.setting
                );
            }

            const vector toOther = time_*effect(face, open)*face.lean;
            slopes_[i].toOther = toOther;
            toOwn -= toOther;
        }
        one.toOwn = toOwn;
    }
}


void crossFlow::correct
(
    const scalar time,
    const bool exact,
    const labelList& pondedPatches,
    UList<openFace>& open,
    scalarList& inflow,
    wetMatrix& matrix
)
{
    time_ = time;

    opening_ = closed;
    for (const label patch : pondedPatches)
    {
        for (const boundaryFace& face : graph_.patchFaces(patch))
        {
            opening_[face.face - graph_.mesh().nInternalFaces()] = underPond;
        }
    }
    twoPoint_.setSize(open.size());
    forAll(open, i)
    {
        opening_[open[i].face->face - graph_.mesh().nInternalFaces()] = i;
        twoPoint_[i] = open[i].flow;
    }

    forAll(supply_, cell)
    {
        if (region_.awake(cell))
        {
            const scalar* rho = at_.medium.densities(cell);

            supply_[cell] = {0, 0};
            at_.medium.forMaterials<false>
            (
                cell,
                at_.state[cell].h,
                [&](label i, const material& one, const material::sample& at)
                {
                    const sloped unit = supply(cell, one, at.conductivity);
                    supply_[cell].value += rho[i]*unit.value;
                    supply_[cell].slope += rho[i]*unit.slope;
                }
            );
        }
    }

    for (skewedCell& one : cells_)
    {
        if (region_.awake(one.cell))
        {
            fit(one, matrix);
        }
    }

    const label firstGhostLink = links_.size() - graph_.nGhosts();
    scalarList missed(graph_.nGhosts());
    forAll(missed, ghost)
    {
        missed[ghost] = links_[firstGhostLink + ghost].ownMissed;
    }
    graph_.swap(missed.data());
    forAll(missed, ghost)
    {
        links_[firstGhostLink + ghost].neiMissed = missed[ghost];
    }

    correctLinks(inflow, matrix);
    correctBoundary(exact, open);
}


void crossFlow::addProduct
(
    const scalarList& x,
    const bool transposed,
    scalarList& result
) const
{
    const auto from = transposed ? &sideSlopes::toOther : &sideSlopes::byOther;
    const auto to = transposed ? &sideSlopes::byOther : &sideSlopes::toOther;

    for (const skewedCell& one : cells_)
    {
        if (!region_.awake(one.cell))
        {
            continue;
        }

        // A cell's sides on the boundary come last, and have no cell beyond
        vector change = x[one.cell]*(transposed ? one.toOwn : one.byOwn);
        for (label i = one.start; i < one.end && slopes_[i].other >= 0; ++i)
        {
            change += x[slopes_[i].other]*(slopes_[i].*from);
        }

        result[one.cell] += change & (transposed ? one.byOwn : one.toOwn);
        for (label i = one.start; i < one.end && slopes_[i].other >= 0; ++i)
        {
            result[slopes_[i].other] += change & (slopes_[i].*to);
        }
    }

    graph_.collect(result);
}

} // End namespace richards
} // End namespace Foam
