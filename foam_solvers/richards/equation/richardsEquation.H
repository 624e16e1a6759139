/*---------------------------------------------------------------------------*\
Description
    Richards' equation in mixed form, by finite volumes:

        d(V W(h))/dt = F(h),    F = sum over faces of K_f A/d (dh + dz)

    and, on skewed faces, a cross flow (see crossFlow.H).

    This class holds the heads, and gives W, F and their derivatives by the
    heads and by the densities. Both applications use it, so the adjoint is
    that of the very equations that were solved.
\*---------------------------------------------------------------------------*/

#ifndef richards_richardsEquation_H
#define richards_richardsEquation_H

#include "crossFlow.H"

namespace Foam
{
namespace richards
{

class richardsEquation
{
    const flowProblem& problem_;
    const cellGraph& graph_;
    const porousMedium& medium_;

    wetRegion region_;
    wetMatrix matrix_;

    List<cellState> state_;
    const faceScheme::context context_;
    const autoPtr<faceScheme> scheme_;

    //- None where two-point flows are exact
    autoPtr<crossFlow> cross_;

    //- F [m3/s]
    scalarList inflow_;

    //- The part of F on the rim that comes from other dormant cells
    DynamicList<scalar> rimInflow_;

    DynamicList<openFace> openFaces_;

    //- Into the owner of a link of the graph [m3/s]
    scalar flowAcross(const label index) const;

    void assembleLinks(const scalar time, const bool exact);

    void assembleBoundary(const timeStep& step, const bool exact);

public:

    //- Construct in the initial state, with every cell dormant
    explicit richardsEquation(const flowProblem& problem);

    const flowProblem& problem() const { return problem_; }
    const wetRegion& region() const { return region_; }
    const faceScheme& scheme() const { return *scheme_; }
    wetMatrix& matrix() { return matrix_; }

    const cellState& operator[](const label cell) const { return state_[cell]; }

    //- The liquid in a cell [m3]
    scalar liquid(const label cell) const
    {
        return graph_.volumes()[cell]*state_[cell].content.value;
    }

    //- About the most liquid that suction could draw from a dry cell [m3]
    scalar mobileLiquid(const label cell) const
    {
        const cellState& at = state_[cell];
        return graph_.volumes()[cell]*at.content.slope*mag(at.h);
    }

    bool hasAir(const label cell) const
    {
        return state_[cell].content.value < 0.99*medium_.porosity(cell);
    }

    //- Whether a cell holds next to nothing beyond its residual liquid
    bool isEmpty(const label cell) const
    {
        return hasAir(cell) && mobileLiquid(cell) < 1e-6*graph_.volumes()[cell];
    }

    //- As of the last assembly
    scalar inflow(const label cell) const { return inflow_[cell]; }
    const UList<openFace>& openFaces() const { return openFaces_; }

    //- The cross flow that was held back, and all that crossed links [m3/s]
    vector2D limitedFlow() const
    {
        return cross_ ? cross_->limitedFlow() : vector2D::zero;
    }

    void setHead(const label cell, const scalar h)
    {
        const porousMedium::sample at = medium_(cell, h);
        state_[cell] = {h, at.content, at.conductivity};
    }

    //- Bring the ghosts up to date after setHead. Collective.
    void exchangeHeads();

    //- Wake the cells in which anything could flow, by this fraction of their
    //  volume over all phases, whatever their material. Collective.
    void wakeMobileCells(const scalar tolerance);

    //- Collective
    void wake(const UList<label>& seeds, const label layers);

    //- Take the wet region of a finished solve, and go back through it
    void recall(const labelList& wokenIn) { region_.recall(wokenIn); }
    void rewind(const label wave);

    //- Find F, and the derivative of (V W - implicitTime F) by the heads.
    //  Unless exact, the conductivities count as constant.
    void assemble(const timeStep& step, const bool exact);


    //- Add time*(the derivative of sum of weight*inflow over patches) less (the
    //  transposed Jacobian) multiplier to a source by row. Collective.
    void addAdjointResidual
    (
        const scalar time,
        const scalarList& multiplier,
        const scalarList& patchWeights,
        UList<scalar>& source
    ) const;


    // Derivatives by the densities, added to a list by cell and then material

        //- Of weight*(the liquid in a cell)
        void addStorageSensitivity
        (
            const label cell,
            const scalar weight,
            scalarList& sensitivity
        ) const;

        //- Of time*(sum of multiplier*F over cells + sum of weight*inflow over
        //  patches), as of the last assembly. A ghost's part belongs to its cell.
        void addFlowSensitivity
        (
            const scalar time,
            const scalarList& multiplier,
            const scalarList& patchWeights,
            scalarList& sensitivity
        ) const;
};

} // End namespace richards
} // End namespace Foam

#endif
