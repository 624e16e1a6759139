/*---------------------------------------------------------------------------*\
Description
    Richards' equation in mixed form, by finite volumes:

        d(V W(h))/dt = F(h),    F = sum over faces of K_f A/d (dh + dz)

    and, on skewed faces, a cross flow (see crossFlow.H). Ponds, sinks and the
    materials' memories are further terms (see flowTerm.H).

    This class holds the heads, and gives W, F and their derivatives by the
    heads and by the densities. Both applications use it, so the adjoint is
    that of the very equations that were solved.
\*---------------------------------------------------------------------------*/

#ifndef richards_richardsEquation_H
#define richards_richardsEquation_H

#include "crossFlow.H"
#include "flowTerm.H"

namespace Foam
{
namespace richards
{

class richardsEquation
{
    const flowProblem& problem_;
    const cellGraph& graph_;
    const porousMedium& medium_;

    mixture mix_;

    // At t = 0
    const scalarList initialMemories_;
    scalarList initialHead_;

    wetRegion region_;
    wetMatrix matrix_;

    List<cellState> state_;
    const faceScheme::context context_;
    const autoPtr<faceScheme> scheme_;

    //- None where two-point flows are exact
    autoPtr<crossFlow> cross_;

    PtrList<flowTerm> terms_;

    //- On this rank; see assembly in flowTerm.H
    scalarField rates_;
    scalar traffic_;

    //- F [m3/s]
    scalarList inflow_;

    //- The part of F on the rim that comes from other dormant cells
    DynamicList<scalar> rimInflow_;

    DynamicList<openFace> openFaces_;

    //- Into the owner of a link of the graph [m3/s]
    scalar flowAcross(const label index) const;

    //- A new step changes what a memory makes of the same head
    void refreshGhosts();

    void assembleLinks(const scalar time, const bool exact);

    void assembleBoundary(const timeStep& step, const bool exact);

public:

    //- Construct in the initial state, with every cell dormant
    explicit richardsEquation(const flowProblem& problem);

    const flowProblem& problem() const { return problem_; }
    const wetRegion& region() const { return region_; }
    const faceScheme& scheme() const { return *scheme_; }
    const mixture& mix() const { return mix_; }
    const PtrList<flowTerm>& terms() const { return terms_; }
    const scalarList& initialHead() const { return initialHead_; }
    wetMatrix& matrix() { return matrix_; }
    const wetMatrix& matrix() const { return matrix_; }

    const cellState& operator[](const label cell) const { return state_[cell]; }

    //- The liquid in a cell [m3]
    scalar liquid(const label cell) const
    {
        return graph_.volumes()[cell]*state_[cell].content.value;
    }

    //- Without the gel's
    scalar poreContent(const label cell) const
    {
        return state_[cell].content.value - mix_.bound(cell);
    }

    //- About the most liquid that suction could draw from a dry cell [m3]
    scalar mobileLiquid(const label cell) const
    {
        const cellState& at = state_[cell];
        return graph_.volumes()[cell]*at.content.slope*mag(at.h);
    }

    bool hasAir(const label cell) const
    {
        return poreContent(cell) < 0.99*medium_.porosity(cell);
    }

    bool isTapped(const label cell) const;

    //- Whether a cell holds next to nothing beyond its residual liquid
    bool isEmpty(const label cell) const
    {
        return hasAir(cell) && mobileLiquid(cell) < 1e-6*graph_.volumes()[cell];
    }

    //- As of the last assembly
    scalar inflow(const label cell) const { return inflow_[cell]; }
    const scalarField& rates() const { return rates_; }
    scalar traffic() const { return traffic_; }
    const UList<openFace>& openFaces() const { return openFaces_; }

    //- Into the owner of each face of the mesh [m3/s]
    scalarList faceFlows() const;

    //- The cross flow that was held back, and all that crossed links [m3/s]
    vector2D limitedFlow() const
    {
        return cross_ ? cross_->limitedFlow() : vector2D::zero;
    }

    void setHead(const label cell, const scalar h)
    {
        const porousMedium::sample at = mix_.set(cell, h);
        state_[cell] = {h, at.content, at.conductivity};
    }

    //- The same by the slopes alone: for a tiny change, or above a head of 0.
    //  Not for a cell with memories.
    void nudgeHead(const label cell, const scalar dh)
    {
        cellState& at = state_[cell];
        const scalar h = at.h + dh, change = h - at.h;
        const scalar byK = at.conductivity.slope*change;
        at.content.value += at.content.slope*change;
        at.conductivity.potential += (at.conductivity.K + byK/2)*change;
        at.conductivity.K += byK;
        at.h = h;
    }

    //- The cell's own head must be set after this
    scalar contentAt(const label cell, const scalar h)
    {
        return mix_.set(cell, h).content.value;
    }

    //- Bring the ghosts up to date after setHead. Collective.
    void exchangeHeads();

    //- Wake the cells in which anything could flow, by this fraction of their
    //  volume over all phases, whatever their material. Collective.
    void wakeMobileCells(const scalar tolerance);

    //- Collective
    void wake(const UList<label>& seeds, const label layers);

    //- The cells that must be awake in a phase
    labelList seeds(const label phase) const;

    //- Before a step is solved, or solved again. Its heads are set after this.
    void begin(const timeStep& step);

    //- Keep the terms' states of a solved step
    void advance();

    //- What the step began with and ended in: the terms' states, then the heads
    void save(DynamicList<scalar>& values) const;

    //- Take the wet region of a finished solve, and go back through it.
    //  Collective, but for the first.
    void recall(const labelList& wokenIn) { region_.recall(wokenIn); }
    void rewind(const timeStep& step, const label wave, const scalar* saved);
    void rewindToStart();

    //- Find F, and the derivative of (V W - implicitTime F) by the heads.
    //  Unless exact, the conductivities count as constant.
    void assemble(const timeStep& step, const bool exact);


    //- Add time*(the derivative of the open faces' accounts) less (the
    //  transposed Jacobian) multiplier to a source by row. Collective.
    void addAdjointResidual
    (
        const scalar time,
        const scalarList& multiplier,
        const scalarList& accountWeights,
        UList<scalar>& source
    ) const;


    // Derivatives by the weights and the densities, added to a sensitivity

        //- Of weight*(the liquid in a cell)
        void addStorageSensitivity
        (
            const label cell,
            const scalar weight,
            scalarList& sensitivity
        ) const;

        //- Of time*(sum of multiplier*F over cells + the open faces'
        //  accounts), as of the last assembly. A ghost's part belongs to its cell.
        void addFlowSensitivity
        (
            const scalar time,
            const scalarList& multiplier,
            const scalarList& accountWeights,
            scalarList& sensitivity
        ) const;
};

} // End namespace richards
} // End namespace Foam

#endif
