#include "darcyBatch.H"
#include "materialContact.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace faceSchemes
{

//- The two half cells as resistances in series. Within one mixture that is its
//  darcyMean, and between two materials their materialContact.
//
//  The two must join smoothly as densities change, and solving for the face's
//  head is dear. So between mixtures that differ little, each takes its mean
//  over both cells' heads; that turns into the contact as they become unlike.
class series final : public faceScheme
{
    //- Where both cells have one mixture, without memories or an anisotropy that
    //  changes with the head: its K across the link over that along x. Else 0.
    scalarList scale_;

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

    //- Of one cell's mixture. Its own head is the first, or else the second.
    darcyMean meanOf
    (
        const label cell,
        const bool first,
        const vector& normal,
        const scalar from,
        const scalar to,
        const scalar rise
    ) const
    {
        darcyMean mean
        (
            mix_.across(cell, normal, from),
            mix_.across(cell, normal, to),
            to - from,
            rise
        );
        (first ? mean.K.byOwn : mean.K.byNei) += mix_.drift
        (
            cell,
            [&](const material& one)
            {
                return one.K0(normal)*mean.by(one, from, to);
            }
        );
        return mean;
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

    pair pairOf(const link& face, const label index) const
    {
        const vector& normal = graph_.normals()[index];
        const scalar hOwn = state_[face.own].h, hNei = state_[face.nei].h;
        return pair
        (
            face,
            meanOf(face.own, true, normal, hOwn, hNei, face.rise),
            meanOf(face.nei, false, normal, hOwn, hNei, face.rise)
        );
    }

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

    conduction betweenMixtures(const link& face, const label index) const
    {
        const pair p = pairOf(face, index);
        const conduction alike = conduction::of
        (
            p.slopes(p.K, p.K*p.ownShare, p.K*p.neiShare), drive(face)
        );

        const scalar w = unlikeness(face).value;
        if (w == 0)
        {
            return alike;
        }

        const conduction unlike = contactOf(face, index, p).flow();

        return
        {
            w*unlike.K + (1 - w)*alike.K,
            w*unlike.byOwn + (1 - w)*alike.byOwn,
            w*unlike.byNei + (1 - w)*alike.byNei
        };
    }

    darcyMean meanToHead(const boundaryFace& face, const scalar head) const
    {
        const scalar h = state_[face.cell].h;

        return meanOf(face.cell, true, face.normal, h, head, face.rise);
    }

    //- Of the contact and of its weight. Returns the worth of the pair's K.
    scalar addContactSensitivity
    (
        const link& face,
        const label index,
        const pair& p,
        const scalar byK,
        scalarList& sensitivity
    ) const
    {
        const sloped w = unlikeness(face);
        if (w.value == 0)
        {
            return byK;
        }

        const materialContact contact(contactOf(face, index, p));
        contact.addSensitivity(byK*w.value, sensitivity);

        const scalar byDistance = byK*w.slope*(contact.flow().K - p.K);

        forAll(medium_.materials(), i)
        {
            const scalar gap =
                medium_.densities(face.own)[i] - medium_.densities(face.nei)[i];

            mix_.byDensity(sensitivity, face.own)[i] += byDistance*gap;
            mix_.byDensity(sensitivity, face.nei)[i] -= byDistance*gap;
        }

        return byK*(1 - w.value);
    }

    void samplePoints(const wetRegion& region) const
    {
        const label n = mix_.conductors().size();
        const auto sample = [&](const label cell)
        {
            mix_.forConductors<true>
            (
                cell,
                state_[cell].h,
                [&](const label i, const material&, const material::sample& at)
                {
                    points_[cell*n + i] = at.conductivity;
                }
            );
        };

        points_.setSize(state_.size()*n);
        std::for_each(region.cells().begin(), region.cells().end(), sample);
        std::for_each(region.rim().begin(), region.rim().end(), sample);
        for (label ghost = graph_.nCells(); ghost < state_.size(); ++ghost)
        {
            sample(ghost);
        }
    }

public:

    TypeName("series");

    explicit series(const context& given)
    :
        faceScheme(given),
        scale_(graph_.links().size(), Zero)
    {
        const label n = medium_.materials().size();
        const bool isotropic = medium_.isotropic();

        forAll(scale_, index)
        {
            const link& face = graph_.links()[index];
            const scalar* own = medium_.densities(face.own);

            if
            (
                mix_.remembers(face.own)
             || !std::equal(own, own + n, medium_.densities(face.nei))
            )
            {
                continue;
            }
            if (isotropic)
            {
                scale_[index] = 1;
            }
            else if (std::count(own, own + n, 0.0) == n - 1)
            {
                const symmTensor K0 = medium_.K0(face.own);
                const vector& normal = graph_.normals()[index];
                scale_[index] = (normal & K0 & normal)/K0.xx();
            }
        }
    }

    conduction across(const link& face, const label index) const override
    {
        return
            scale_[index] == 0
          ? betweenMixtures(face, index)
          : scaled(sharedMean(face).K, face, index);
    }

    void acrossEach
    (
        const UList<link>& faces,
        const label* indices,
        conduction* through
    ) const override
    {
        darcyBatch rising;
        label places[batchSize];

        forAll(faces, i)
        {
            const link& face = faces[i];
            const curvePoint& own = state_[face.own].conductivity;
            const curvePoint& nei = state_[face.nei].conductivity;
            const scalar dh = state_[face.nei].h - state_[face.own].h;

            if (scale_[indices[i]] == 0)
            {
                through[i] = betweenMixtures(face, indices[i]);
            }
            else if (face.rise == 0)
            {
                through[i] = scaled(meanOverHeads(own, nei, dh), face, indices[i]);
            }
            else
            {
                places[rising.size()] = i;
                rising.add(own, nei, dh, face.rise);
            }
        }

        rising.solve();
        for (label j = 0; j < rising.size(); ++j)
        {
            const label i = places[j];
            through[i] = scaled(rising[j], faces[i], indices[i]);
        }
    }

    twoSided ownShare(const link& face, const label index) const override
    {
        if (scale_[index] != 0)
        {
            return faceScheme::ownShare(face, index);
        }

        const pair p = pairOf(face, index);
        const scalar both = p.ownShare*p.neiShare;

        return p.slopes(p.ownShare, -both, both);
    }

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
    ) const override
    {
        const scalar h = state_[face.cell].h;
        const darcyMean mean = meanToHead(face, head);
        forAll(mix_.conductors(), i)
        {
            const material& one = *mix_.conductors()[i];
            mix_.byWeight(sensitivity, face.cell)[i] +=
                worth*(head - h + face.rise)*one.K0(face.normal)
               *mean.by(one, h, head);
        }
    }

    void addSensitivity
    (
        const wetRegion& region,
        const UList<linkWorth>& worth,
        scalarList& sensitivity
    ) const override
    {
        const label n = mix_.conductors().size();
        samplePoints(region);

        forAll(worth, j)
        {
            const link& face = region.links()[j];
            const label index = region.linkIndices()[j];
            const scalar dh = state_[face.nei].h - state_[face.own].h;

            const auto alike = [&]()
            {
                darcyMean mean = sharedMean(face);
                mean.K.value *= scale_[index];
                return pair(face, mean, mean);
            };
            const pair p = scale_[index] != 0 ? alike() : pairOf(face, index);

            scalar byK = worth[j].flow*drive(face);
            if (scale_[index] == 0)
            {
                byK = addContactSensitivity(face, index, p, byK, sensitivity);
            }

            const scalar byShare = worth[j].share*p.ownShare*p.neiShare;
            const scalar own = (byK*p.K*p.ownShare - byShare)/p.own.K.value;
            const scalar nei = (byK*p.K*p.neiShare + byShare)/p.nei.K.value;

            for (label i = 0; i < n; ++i)
            {
                const curvePoint& a = points_[face.own*n + i];
                const curvePoint& b = points_[face.nei*n + i];
                const scalar mean = meanOverHeads(a, b, dh).value;
                const scalar K0 =
                    mix_.conductors()[i]->K0(graph_.normals()[index]);

                mix_.byWeight(sensitivity, face.own)[i] +=
                    own*K0*(p.own.byMean*mean + p.own.byChange*(b.K - a.K));
                mix_.byWeight(sensitivity, face.nei)[i] +=
                    nei*K0*(p.nei.byMean*mean + p.nei.byChange*(b.K - a.K));
            }
        }
    }
};

defineTypeNameAndDebug(series, 0);
addToRunTimeSelectionTable(faceScheme, series, context);

} // End namespace faceSchemes
} // End namespace richards
} // End namespace Foam
