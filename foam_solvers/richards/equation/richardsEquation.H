/*---------------------------------------------------------------------------*\
Description
    Richards' equation in mixed form, by finite volumes with two-point fluxes:

        d(V W(h))/dt = F(h),    F = sum over faces of K_f A/d (dh + dz)

    This class holds the heads, and gives W, F and their derivatives by the
    heads and by the densities. Both applications use it, so the adjoint is
    that of the very equations that were solved.
\*---------------------------------------------------------------------------*/

#ifndef richards_richardsEquation_H
#define richards_richardsEquation_H

#include "flowProblem.H"
#include "wetMatrix.H"

namespace Foam
{
namespace richards
{

class richardsEquation
{
public:

    struct cellState
    {
        scalar h;
        sloped content;
        sloped conductivity;
    };

    struct openFace
    {
        label patch;
        const boundaryFace* face;
        faceInflow flow;
    };

private:

    const flowProblem& problem_;
    const cellGraph& graph_;
    const porousMedium& medium_;
    const faceScheme scheme_;

    //- Whether a face's conductivity is a weighted sum of its two cells'
    const bool byCellConductivity_;

    wetRegion region_;
    wetMatrix matrix_;

    List<cellState> state_;

    //- F [m3/s]
    scalarList inflow_;

    //- The part of F on the rim that comes from other dormant cells
    DynamicList<scalar> rimInflow_;

    DynamicList<openFace> openFaces_;

    scalar drive(const link& face) const
    {
        return state_[face.nei].h - state_[face.own].h + face.rise;
    }

    scalar ownerShare(const link& face) const
    {
        return scheme_ == faceScheme::upwind ? drive(face) < 0 : face.weight;
    }

    //- One material's conductivity on a link, for a unit density on each side
    struct sides { twoSided own, nei; };
    sides perDensity(const label index, const material& one) const;

    twoSided byCells(const link& face) const;
    twoSided byMaterials(const label index) const;

    //- Into the owner of a link of the graph [m3/s]
    scalar flowAcross(const label index) const;

    template<bool cellwise>
    void assembleLinks(const scalar time, const scalar exact);

    void assembleBoundary(const timeStep& step, const bool exact);

    boundarySite site(const boundaryFace& face, const bool exact) const
    {
        return boundarySite(medium_, face, state_[face.cell].h, scheme_, exact);
    }

public:

    //- Construct in the initial state, with every cell dormant
    explicit richardsEquation(const flowProblem& problem);

    const flowProblem& problem() const { return problem_; }
    const wetRegion& region() const { return region_; }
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


    // Derivatives by the densities, added to a list by cell and then material

        //- Of weight*(the liquid in a cell)
        void addStorageSensitivity
        (
            const label cell,
            const scalar weight,
            scalarList& sensitivity
        ) const;

        //- Of time*(sum of multiplier*F over cells + sum of weight*inflow over
        //  patches), as of the last assembly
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
