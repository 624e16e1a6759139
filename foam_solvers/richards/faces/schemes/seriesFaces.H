/*---------------------------------------------------------------------------*\
Description
    The two half cells as resistances in series. Within one mixture that is its
    darcyMean, and between two materials their materialContact.

    The two must join smoothly as densities change, and solving for the face's
    head is dear. So between mixtures that differ little, each takes its mean
    over both cells' heads; that turns into the contact as they become unlike.
\*---------------------------------------------------------------------------*/

#ifndef richards_seriesFaces_H
#define richards_seriesFaces_H

#include "darcyMean.H"
#include "faceScheme.H"
#include "materialContact.H"

namespace Foam
{
namespace richards
{
namespace faceSchemes
{

class series final : public faceScheme
{
    //- Where both cells have one mixture, without memories or an anisotropy that
    //  changes with the head: its K across the link over that along x. Else 0.
    scalarList scale_;

    const bool isotropic_;

    //- Each conductor's curve at each cell's head, for the sensitivities
    mutable List<curvePoint> points_;

    //- The two mixtures over both cells' heads, and their harmonic mean
    struct pair
    {
        darcyMean own, nei;
        scalar ownShare, neiShare, K;

        pair(const link& face, const darcyMean& near, const darcyMean& far)
        :
            own(near),
            nei(far)
        {
            const scalar ownResistance = (1 - face.weight)/own.K.value;
            const scalar neiResistance = face.weight/nei.K.value;

            K = 1/(ownResistance + neiResistance);
            ownShare = ownResistance*K;
            neiShare = neiResistance*K;
        }

        //- a*(the change of ln K in the owner) + b*(that in the neighbour)
        twoSided slopes(const scalar value, scalar a, scalar b) const
        {
            a /= own.K.value;
            b /= nei.K.value;

            return
            {
                value,
                a*own.K.byOwn + b*nei.K.byOwn,
                a*own.K.byNei + b*nei.K.byNei
            };
        }
    };

    //- Add what a cell's weights change with its head, which is the first or else
    //  the second
    void addDrift
    (
        darcyMean& mean,
        const label cell,
        const bool first,
        const vector& normal,
        const scalar from,
        const scalar to
    ) const
    {
        (first ? mean.K.byOwn : mean.K.byNei) += mix_.drift
        (
            cell,
            [&](const material& one)
            {
                return one.K0(normal)*mean.by(one, from, to);
            }
        );
    }

    //- Along x, for a link with a scale
    darcyMean sharedMean(const link& face) const
    {
        const cellState& own = state_[face.own];
        const cellState& nei = state_[face.nei];

        return darcyMean
        (
            own.conductivity, nei.conductivity, nei.h - own.h, face.rise
        );
    }

    conduction scaled(const twoSided& K, const link& face, label index) const
    {
        const conduction one = conduction::of(K, drive(face));
        const scalar scale = scale_[index];

        return {scale*one.K, scale*one.byOwn, scale*one.byNei};
    }

    pair pairOf(const link& face, const label index) const;

    //- Never from the last solution: where K has a cusp, the flow would then
    //  depend on the iterations before, and Newton's method would crawl
    materialContact contactOf(const link& face, label index, const pair& p) const
    {
        return materialContact
        (
            mix_,
            graph_.normals()[index],
            {face.own, state_[face.own].h, 1 - face.weight},
            {face.nei, state_[face.nei].h, face.weight},
            face.rise,
            p.ownShare/p.neiShare
        );
    }

    //- The contact's weight: 0 where no density differs by a half, and 1 between
    //  two materials. Its slope is by half the squared distance of the densities.
    sloped unlikeness(const link& face) const
    {
        const scalar* own = medium_.densities(face.own);
        const scalar* nei = medium_.densities(face.nei);

        scalar distance = 0;
        forAll(medium_.materials(), i)
        {
            distance += sqr(own[i] - nei[i])/2;
        }
        const scalar t = min(max((4*distance - 1)/3, scalar(0)), scalar(1));

        return {t*t*(3 - 2*t), 8*t*(1 - t)};
    }

    //- Whether all that lies between the two centres conducts as its cells do
    bool isSaturated(const link& face) const
    {
        return
            min(state_[face.own].h, state_[face.nei].h) > mag(face.rise)
         && isotropic_ && !mix_.remembers(face.own) && !mix_.remembers(face.nei);
    }

    conduction betweenMixtures(const link&, const label index, twoSided& ownShare) const;

    darcyMean meanToHead(const boundaryFace& face, const scalar head) const
    {
        const scalar h = state_[face.cell].h;
        darcyMean mean
        (
            mix_.across(face.cell, face.normal, h),
            mix_.across(face.cell, face.normal, head),
            head - h,
            face.rise
        );
        addDrift(mean, face.cell, true, face.normal, h, head);
        return mean;
    }

    //- Of the contact and of its weight. Returns the worth of the pair's K.
    scalar addContactSensitivity
    (
        const link& face,
        const label index,
        const pair& p,
        const scalar byK,
        scalarList& sensitivity
    ) const;

    void samplePoints(const wetRegion& region) const;

public:

    TypeName("series");

    explicit series(const context& given);

    conduction across(const link& face, const label index) const override;

    void acrossEach
    (
        const UList<link>& faces,
        const label* indices,
        conduction* through,
        twoSided* ownShares
    ) const override;

    scalar saturated
    (
        const link& face,
        const scalar own,
        const scalar nei,
        const bool
    ) const override
    {
        return 1/((1 - face.weight)/own + face.weight/nei);
    }

    conduction toHead(const boundaryFace& face, const scalar head) const override
    {
        return conduction::of
        (
            meanToHead(face, head).K, head - state_[face.cell].h + face.rise
        );
    }

    void addSensitivity
    (
        const boundaryFace& face,
        const scalar head,
        const scalar worth,
        scalarList& sensitivity
    ) const override;

    void addSensitivity
    (
        const wetRegion& region,
        const UList<linkWorth>& worth,
        scalarList& sensitivity
    ) const override;
};

} // End namespace faceSchemes
} // End namespace richards
} // End namespace Foam

#endif
