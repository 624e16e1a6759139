/*---------------------------------------------------------------------------*\
Description
    The schemes in which a face conducts as a weighted sum of its two cells, and
    so is linear in their densities. Where materials meet, the better conductor
    hides the other.
\*---------------------------------------------------------------------------*/

#ifndef richards_weightedScheme_H
#define richards_weightedScheme_H

#include "faceScheme.H"

namespace Foam
{
namespace richards
{

class weightedScheme : public faceScheme
{
    //- Whether each side takes the mean over both heads, or K at its own
    const bool overHeads_;

    //- Whether the cells' own conductivities are all that a face needs
    const bool byCells_;

    //- One material's K on a link, for a unit weight on each side
    struct sides { twoSided own, nei; };
    sides perWeight(const label index, const material& one) const;

    twoSided byMaterials(const label index) const;

protected:

    virtual scalar ownWeight(const link& face, const scalar drive) const = 0;

    //- One material's relative K on a boundary face, by its cell's head h and
    //  by the boundary's
    virtual twoSided atBoundary
    (
        const material& one,
        const scalar h,
        const scalar head,
        const bool inwards
    ) const = 0;

    static twoSided meanToHead(const material& one, scalar h, scalar head)
    {
        return meanOverHeads(one(h).conductivity, one(head).conductivity, head - h);
    }

    //- With the owner's weight
    __attribute__((always_inline))
    conduction weighted(const link& face, label index, const scalar w) const
    {
        if (!byCells_)
        {
            return conduction::of(byMaterials(index), drive(face));
        }

        const curvePoint& own = state_[face.own].conductivity;
        const curvePoint& nei = state_[face.nei].conductivity;

        return conduction::of
        (
            {w*own.K + (1 - w)*nei.K, w*own.slope, (1 - w)*nei.slope},
            drive(face)
        );
    }

public:

    weightedScheme(const context& given, const bool overHeads)
    :
        faceScheme(given),
        overHeads_(overHeads),
        byCells_(medium_.isotropic() && !overHeads)
    {}

    scalar saturated(const link&, scalar, scalar, bool) const override;

    conduction toHead(const boundaryFace&, const scalar head) const override;

    void addSensitivity
    (
        const wetRegion&, const UList<linkWorth>&, scalarList&
    ) const override;

    void addSensitivity
    (
        const boundaryFace&, scalar head, scalar worth, scalarList&
    ) const override;
};

//- For a scheme whose Scheme::weight(face, drive) is then inlined
template<class Scheme>
class weightedBy : public weightedScheme
{
    scalar ownWeight(const link& face, const scalar drive) const final
    {
        return Scheme::weight(face, drive);
    }

public:

    using weightedScheme::weightedScheme;

    conduction across(const link& face, const label index) const final
    {
        return weighted(face, index, Scheme::weight(face, drive(face)));
    }

    void acrossEach
    (
        const UList<link>& faces,
        const label* indices,
        conduction* __restrict__ through,
        twoSided*
    ) const final
    {
        forAll(faces, i)
        {
            const scalar weight = Scheme::weight(faces[i], drive(faces[i]));
            through[i] = weighted(faces[i], indices[i], weight);
        }
    }
};

} // End namespace richards
} // End namespace Foam

#endif
