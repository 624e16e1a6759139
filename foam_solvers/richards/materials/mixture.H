/*---------------------------------------------------------------------------*\
Description
    The porous medium as it is in one step, with what its materials remember.

    To the faces, a cell is a weighted sum of fixed conductivity curves, the
    conductors: each material's, and then the main drying curves. Without
    memories the weights are the densities. With them, the weights also drift
    with the cell's head.

    A sensitivity is a list by cell. Each cell has an entry for every weight and
    every density, which are the same entries if there are no memories.
\*---------------------------------------------------------------------------*/

#ifndef richards_mixture_H
#define richards_mixture_H

#include "boolList.H"
#include "porousMedium.H"

namespace Foam
{
namespace richards
{

class mixture
{
    const porousMedium& medium_;
    const bool startsDrying_;

    List<const material*> conductors_;

    // By material: its drying curve among the conductors, and its first state
    labelList drying_;
    labelList firstState_;

    // By cell, ghosts included; empty without memories
    boolList remembers_;
    scalarList bound_;
    scalarList capacity_;

    // By cell and then by conductor
    scalarList weights_;
    scalarList drifts_;
    const scalar* weightData_;

    label stride_;

    porousMedium::sample update(const label cell, const scalar h);

public:

    //- Each cell's states before the step, with the step's carry. A start
    //  leaves it empty, and its states then follow from the heads.
    scalarList before;

    //- The step's implicit time [s]
    scalar time = 0;

    mixture(const porousMedium& medium, const bool startsDrying);
    mixture(const mixture&) = delete;

    label nStates() const { return firstState_.last(); }
    label firstState(const label one) const { return firstState_[one]; }
    label dryingConductor(const label one) const { return drying_[one]; }
    const UList<const material*>& conductors() const { return conductors_; }

    bool remembers(const label cell) const
    {
        return remembers_.size() && remembers_[cell];
    }

    //- The liquid in the gel, and the most that it can be, for each volume
    scalar bound(const label cell) const
    {
        return bound_.size() ? bound_[cell] : 0;
    }

    scalar capacity(const label cell) const
    {
        return capacity_.size() ? capacity_[cell] : 0;
    }

    const scalar* weights(const label cell) const
    {
        return weightData_ + cell*conductors_.size();
    }

    materialResponse respond(label cell, label material, const scalar h) const;

    //- Bring a cell to a head. The slopes include those of the weights.
    porousMedium::sample set(const label cell, const scalar h)
    {
        return remembers(cell) ? update(cell, h) : medium_(cell, h);
    }

    //- Call visit(index, material, sample) for the conductors that have weight
    //  in the cell, or for all
    template<bool all, class Visitor>
    void forConductors(const label cell, const scalar h, Visitor visit) const
    {
        const scalar* weight = weights(cell);
        const bool dry = h < suctionGrid::wettestHead;
        const suctionGrid::position at(dry ? h : -1);
        forAll(conductors_, i)
        {
            if (all || weight[i] != 0)
            {
                const material& one = *conductors_[i];
                visit(i, one, dry ? one.unsaturated(at) : one.saturated(h));
            }
        }
    }

    //- The conductivity of a cell across a face, at any head
    curvePoint across(const label cell, const vector& n, const scalar h) const
    {
        const scalar* weight = weights(cell);
        curvePoint K{0, 0, 0};
        forConductors<false>
        (
            cell,
            h,
            [&](const label i, const material& one, const material::sample& at)
            {
                K.add(weight[i]*one.K0(n), at.conductivity);
            }
        );
        return K;
    }

    //- The derivative of something by a cell's head through its weights alone,
    //  from byWeight(material)
    template<class Derivative>
    scalar drift(const label cell, Derivative byWeight) const
    {
        scalar sum = 0;
        for (label i = 0; remembers(cell) && i < conductors_.size(); ++i)
        {
            const scalar slope = drifts_[cell*conductors_.size() + i];
            sum += slope != 0 ? slope*byWeight(*conductors_[i]) : 0;
        }
        return sum;
    }

    label sensitivitySize() const { return stride_*medium_.nCells(); }

    scalar* byWeight(scalarList& sensitivity, const label cell) const
    {
        return sensitivity.data() + cell*stride_;
    }

    scalar* byDensity(scalarList& sensitivity, const label cell) const
    {
        return byWeight(sensitivity, cell + 1) - medium_.materials().size();
    }
};

} // End namespace richards
} // End namespace Foam

#endif
