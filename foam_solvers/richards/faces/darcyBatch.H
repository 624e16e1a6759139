/*---------------------------------------------------------------------------*\
Description
    Many darcyMeans at once. One alone is a long chain of operations that each
    wait for the last; side by side they take a third of the time.
\*---------------------------------------------------------------------------*/

#ifndef richards_darcyBatch_H
#define richards_darcyBatch_H

#include "darcyMean.H"
#include "faceScheme.H"

namespace Foam
{
namespace richards
{

class darcyBatch
{
    typedef scalar column[faceScheme::batchSize];

    label size_ = 0;

    column K_, byOwn_, byNei_;
    column change_, perHead_, steepness_, rise_, ownSlope_, neiSlope_;
    column u_, P_, scaled_, scaledByOwn_, scaledByNei_;

    darcyMean::stretch stretch(const label i) const
    {
        darcyMean::stretch at;
        at.perHead = perHead_[i];
        at.rise = rise_[i];
        at.ownSlope = ownSlope_[i];
        at.neiSlope = neiSlope_[i];
        return at;
    }

public:

    label size() const { return size_; }

    //- With darcyMean's arguments
    void add(const curvePoint& own, const curvePoint& nei, scalar dh, scalar rise)
    {
        const twoSided mean = meanOverHeads(own, nei, dh);
        const darcyMean::stretch at(own, nei, dh, rise);
        const label i = size_++;

        K_[i] = mean.value;
        byOwn_[i] = mean.byOwn;
        byNei_[i] = mean.byNei;
        change_[i] = at.change;
        perHead_[i] = at.perHead;
        steepness_[i] = at.steepness;
        rise_[i] = rise;
        ownSlope_[i] = at.ownSlope;
        neiSlope_[i] = at.neiSlope;
    }

    void solve();

    //- The work of solve(), which compiles it for several processors
    __attribute__((always_inline)) void scaleAsSmall()
    {
        for (label i = 0; i < size_; ++i)
        {
            const scalar perMean = 1/K_[i];
            const scalar u = change_[i]*perMean;
            const scalar P = rise_[i]*steepness_[i]*perMean;

            darcyMean mean(twoSided{K_[i], byOwn_[i], byNei_[i]});
            mean.scale(darcyMean::smallFactor(u, P), u, P, stretch(i));

            u_[i] = u;
            P_[i] = P;
            scaled_[i] = mean.K.value;
            scaledByOwn_[i] = mean.K.byOwn;
            scaledByNei_[i] = mean.K.byNei;
        }
    }

    //- Once solved
    twoSided operator[](const label i) const
    {
        if (darcyMean::small(u_[i], P_[i]))
        {
            return {scaled_[i], scaledByOwn_[i], scaledByNei_[i]};
        }

        darcyMean mean(twoSided{K_[i], byOwn_[i], byNei_[i]});
        mean.scale(darcyMean::anyFactor(u_[i], P_[i]), u_[i], P_[i], stretch(i));
        return mean.K;
    }
};

} // End namespace richards
} // End namespace Foam

#endif
