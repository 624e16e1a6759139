/*---------------------------------------------------------------------------*\
Description
    The head on the face between two mixtures at which their two half cells
    carry the same steady flow.
\*---------------------------------------------------------------------------*/

#ifndef richards_materialContact_H
#define richards_materialContact_H

#include "fallingMean.H"
#include "faceScheme.H"

namespace Foam
{
namespace richards
{

class materialContact
{
public:

    //- One of the two half cells
    struct half
    {
        label cell;
        scalar h;
        scalar length;  // as a share of the link's
    };

private:

    const mixture& mix_;
    const vector& normal_;
    const half own_, nei_;
    const scalar rise_, drive_;
    const curvePoint atOwn_, atNei_;

    //- The shares of the drive that the halves take up
    scalar ownShare_, neiShare_;

    scalar head_;
    fallingMean ownMean_, neiMean_;

    //- How much of a change in the owner's half shows in the flow
    scalar ownEffect_;

    //- Put the face at the logarithm of ownShare/neiShare
    void place(const scalar logRatio);


public:

    //- Solve, from a guess at the ratio of the halves' resistances
    materialContact
    (
        const mixture& mix,
        const vector& normal,
        const half& own,
        const half& nei,
        const scalar rise,
        const scalar guess
    );

    conduction flow() const;

    //- Add the derivatives of worth*K by each cell's weights
    void addSensitivity(const scalar worth, scalarList& sensitivity) const;
};

} // End namespace richards
} // End namespace Foam

#endif
