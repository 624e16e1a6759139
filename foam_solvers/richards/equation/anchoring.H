/*---------------------------------------------------------------------------*\
Description
    Whether the steady equation alone fixes every head.
\*---------------------------------------------------------------------------*/

#ifndef richards_anchoring_H
#define richards_anchoring_H

#include "richardsEquation.H"

namespace Foam
{
namespace richards
{

//- As of the last assembly: is every cell connected to one that passes more
//  liquid to the outside as its head rises? All must be awake. Collective.
bool isAnchored(const richardsEquation& equation);

} // End namespace richards
} // End namespace Foam

#endif
