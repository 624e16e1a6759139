/*---------------------------------------------------------------------------*\
Description
    What two-point flows miss where the line between two cells is not along
    K0.n: on a skewed mesh, or under a tensor whose axes are not the mesh's.

    Each cell has a vector p, its relative conductivity times the gradient of the
    total head. With nu = K0.n/kappa and kappa = n.K0.n, the way d to the cell
    beyond a face, and the two cells' distances a and b from it, the cell misses

        Y = area*kappa*p.(d/(a + b) - nu)

    of its inflow. The link's flow is the two-point flow less the two cells' Y,
    each weighted by its share t of the link's resistance. p is fitted by least
    squares to the cell's two-point flows, for each of which

        flow/(area*kappa) = p.((1 - t)*nu + t*(d - b*nuBeyond)/a).

    This is exact for a head that is linear on either side of a jump in K0.
    The weights area*kappa*a keep the operator positive under any tensor, as long
    as each d passes near its face's centre; purely geometric ones do not.
    Fitting flows, and not heads, keeps p bounded at a front into dry soil.

    Only cells with a skewed face take part, and only links between wet cells.
\*---------------------------------------------------------------------------*/

#ifndef richards_crossFlow_H
#define richards_crossFlow_H

#include "flowProblem.H"
#include "wetMatrix.H"
#include "vector2D.H"

namespace Foam
{
namespace richards
{

class crossFlow : public wideCoupling
{
    //- A face as one of its cells sees it
    struct side
    {
        label index;    // of the link, or -1 - (the boundary face's number)
        label other;    // the cell beyond; on the boundary the cell itself
        scalar way;     // 1 if the cell owns the link, else -1
        scalar area;
        scalar weight;  // in the fit
        scalar kappa;
        scalar perFlow; // 1/(area*kappa)
        scalar beyond;  // b/a, over the kappa beyond
        vector normal;
        vector nu, nuBeyond;
        vector lean;    // area*kappa*(d/(a + b) - nu)
        vector reach;   // (d - b*nuBeyond)/a

        // As of the last assembly
        scalar t;
        scalar inflow;  // two-point [m3/s]
        scalar fitted;  // the weight in force
        vector byInflow;// the derivative of p

        vector row() const { return nu + t*(reach - nu); }
        scalar missed(const vector& p) const { return p & lean; }
    };

    //- All that a product reads of a side. Apart, it is four times as compact.
    struct sideSlopes
    {
        label other;    // the cell beyond, or -1
        vector byOther; // the derivative of p by the head beyond
        vector toOther; // that of -time*(the inflow beyond) by p
    };

    struct skewedCell
    {
        label cell;

        //- Of its sides: links, faces that may open, and from end on the walls
        label start, end, wallsEnd;
        symmTensor ofWalls; // their part of the fit's normal equations

        // As of the last assembly
        symmTensor inverse; // of the fit's normal equations
        vector p;
        vector byOwn;
        vector toOwn;
    };

    struct linkState
    {
        label place;    // among the region's links
        bool skewed;
        scalar area;
        scalar flow;    // two-point
        scalar cross;   // what is added to it
        twoSided share; // of the owner
        scalar ownMissed, neiMissed;
        outflowLimit::slopes by;
    };

    const faceScheme::context& at_;
    const cellGraph& graph_;
    const faceScheme& scheme_;
    const wetRegion& region_;

    DynamicList<skewedCell> cells_;
    DynamicList<side> sides_;
    List<sideSlopes> slopes_;
    List<linkState> links_;

    //- For each boundary face, its place among the open faces, or one of these
    enum { closed = -1, underPond = -2 };
    labelList opening_;

    //- Of each cell and ghost: 1/(its least distance from a face), its supply
    scalarList thinness_;
    List<sloped> supply_;

    //- The two-point flows through the open faces
    List<faceInflow> twoPoint_;

    scalar time_;
    vector2D limitedFlow_;

    side linkSide(const label cell, const label index, const label other) const;
    side boundarySide(const label face) const;

    //- Whether a side is skewed for any of the materials
    bool leans(const side& one) const;

    bool corrected(const link& face, const label index) const
    {
        return
            links_[index].skewed
         && region_.awake(face.own) && region_.awake(face.nei);
    }

    label openingOf(const side& one) const
    {
        return one.index < 0 ? opening_[-1 - one.index] : -1;
    }

    //- A cell's supply for each unit of one material's density, on its main
    //  drying curve and unblocked [m/s]
    sloped supply(const label cell, const material&, const curvePoint&) const;

    //- Take the sides' flows. Returns whether their shares or weights have changed.
    bool observe(const skewedCell& one);

    void invert(skewedCell& one);
    void fit(skewedCell& one, const wetMatrix& matrix);
    void correctLinks(scalarList& inflow, wetMatrix& matrix);
    void correctBoundary(const bool exact, UList<openFace>& open);

    //- The derivative of the cell's inflow through a side by its Y
    scalar effect(const side& one, const UList<openFace>& open) const;

    crossFlow
    (
        const flowProblem&,
        const faceScheme::context&,
        const faceScheme&,
        const wetRegion&
    );

public:

    //- None if no face of the whole mesh is skewed. Collective.
    static autoPtr<crossFlow> New
    (
        const flowProblem& problem,
        const faceScheme::context& at,
        const faceScheme& scheme,
        const wetRegion& region
    );

    //- Take the two-point flow of the region's link at this place, and the share
    //  of its resistance that lies in the owner
    void note(label index, label place, const scalar flow, const twoSided& share)
    {
        links_[index].place = place;
        links_[index].flow = flow;
        links_[index].share = share;
    }

    //- Correct what two-point flows have assembled. Collective.
    void correct
    (
        const scalar time,
        const bool exact,
        const labelList& pondedPatches,
        UList<openFace>& open,
        scalarList& inflow,
        wetMatrix& matrix
    );

    //- Into the owner of a link of the graph, beyond its two-point flow [m3/s]
    scalar beyondTwoPoint(const label index) const
    {
        return corrected(graph_.links()[index], index) ? links_[index].cross : 0;
    }

    //- The flow that the limit held back, and all that crossed links [m3/s]
    const vector2D& limitedFlow() const { return limitedFlow_; }

    void addProduct(const scalarList&, bool, scalarList&) const override;

    //- Its part of richardsEquation::addAdjointResidual. Collective.
    void addAdjointResidual
    (
        const UList<openFace>& open,
        const scalarList& accountWeights,
        UList<scalar>& source
    ) const;

    //- Turn the worths of the links' and the open faces' flows into those of
    //  their two-point parts, and add what the densities change beyond those
    void pullBack
    (
        const UList<openFace>& open,
        UList<linkWorth>& links,
        UList<scalar>& faces,
        scalarList& sensitivity
    ) const;
};

} // End namespace richards
} // End namespace Foam

#endif
