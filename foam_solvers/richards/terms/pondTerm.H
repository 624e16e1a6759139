/*---------------------------------------------------------------------------*\
Description
    The liquid that stands on one patch.

    Each face has a pond of its own, but under a dose the patch has one. A pond
    follows the cells' formula in time, and is solved for at every assembly. So
    it leaves no unknown behind: a face's flow only gives way to its pond's depth,
    which under a dose couples the patch's cells by a matrix of rank one.

    A pond may
        soak        it is gone, and all that is offered enters. A dose is then
                    shared out as the faces would take liquid at a head of 0.
        stand       its depth is the head on its faces
        overflow    at maxHead; or wholly, in a phase that has no room for it

    A level pond drives no flow along the surface, so its faces need no cross flow.
\*---------------------------------------------------------------------------*/

#ifndef richards_pondTerm_H
#define richards_pondTerm_H

#include "flowTerm.H"

namespace Foam
{
namespace richards
{

class pondTerm : public flowTerm, public wideCoupling
{
    enum regime { soaks, stands, overflows };

    struct wetFace
    {
        //- After the last two steps, before this one with its carry, and as of
        //  the last assembly [m3]
        scalar now, earlier, before, next;

        scalar area;    // that holds the pond [m2]
        regime state;

        //- At a fixed depth, and the share of it that enters
        faceInflow flow;
        scalar share;

        //- Its part of a change in what the pond is offered
        scalar uptake;
    };

    const context given_;
    const label patch_, runOff_, ponded_;
    const List<boundaryFace>& sites_;
    List<wetFace> faces_;

    //- By phase: whether the faces have one pond
    boolList shared_;

    // Of the last assembly
    timeStep step_;
    bool exact_;

    boundarySite site(const label i) const
    {
        return boundarySite(given_.at, given_.scheme, sites_[i], exact_);
    }

    //- Call visit(first face, end) for each pond
    template<class Visitor>
    void forPonds(Visitor visit) const;

    //- Over all ranks, if the faces have one pond
    void sumOverPond(scalar& a, scalar& b) const;

    //- The flows at a depth. Returns their sum with its derivative by that.
    sloped flood(const label first, const label end, const scalar depth);

    //- Let a rate enter [m3/s], by area or by the flows at a depth of 0
    void soak(label first, label end, scalar offered, bool byCapacity);

    //- Returns what runs off [m3/s]
    scalar solve(const label first, const label end, const scalar setting);

    //- What the function gains by liquid that stays outside the cells
    scalar outsideWorth
    (
        const label first,
        const label end,
        const stepWorth&,
        const stateWorth&
    ) const;

public:

    pondTerm(const context& given, const label patch);

    void seed(const label phase, DynamicList<label>& cells) const override;
    void begin(const timeStep&) override;
    void assemble(const timeStep&, const bool exact, assembly&) override;
    void addFaceFlows(scalarList& inflows) const override;
    void advance() override;
    void save(DynamicList<scalar>&) const override;
    void restore(const timeStep&, const scalar*&) override;

    label nStates() const override { return faces_.size(); }
    void addByHead(const stepWorth&, const stateWorth&, scalarList&) const override;
    void pullBack(const stepWorth&, stateWorth&, scalarList&) const override;

    void addProduct(const scalarList&, bool, scalarList&) const override;
};


template<class Visitor>
void pondTerm::forPonds(Visitor visit) const
{
    if (shared_[step_.phase])
    {
        visit(0, faces_.size());
        return;
    }
    forAll(faces_, i)
    {
        visit(i, i + 1);
    }
}

} // End namespace richards
} // End namespace Foam

#endif
