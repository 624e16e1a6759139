/*---------------------------------------------------------------------------*\
Description
    A flexible Krylov iteration that remembers only its last few directions.

    It minimises either the residual, as the generalised conjugate residual method,
    or the error's energy, as flexible conjugate gradients. The first is safe for
    any matrix. The second is needed where the solution itself must be right: a good
    conductor within a poor one can be far off, and leave hardly any residual.
\*---------------------------------------------------------------------------*/

#ifndef richards_conjugateDirections_H
#define richards_conjugateDirections_H

#include "couplings.H"

namespace Foam
{
namespace richards
{

class conjugateDirections
{
public:

    typedef coupledMatrix::values values;

    struct direction
    {
        values x, product;

        //- Squared, in the norm that is minimised
        scalar length;
    };

private:

    std::vector<direction> recent_;
    label count_ = 0;
    bool byEnergy_ = false;

public:

    values residual, solution;

    //- Each direction is made conjugate to so many before it
    conjugateDirections(const label size, const label remembered);

    //- From a solution of 0, once the residual is set
    void start(const bool byEnergy);

    //- For the preconditioner to fill in
    direction& next();

    //- Move along that one. Returns the multiple of it that was added. Collective.
    scalar advance();

    const values& lastDirection() const;
};

} // End namespace richards
} // End namespace Foam

#endif
