/*---------------------------------------------------------------------------*\
Description
    Says why a flow has no solution, in the terms of the case.
\*---------------------------------------------------------------------------*/

#ifndef richards_diagnosis_H
#define richards_diagnosis_H

#include "richardsEquation.H"

namespace Foam
{
namespace richards
{

//- Stop if a solved step needed an impossible head. Collective.
void checkPossible(const richardsEquation& equation, const timeStep& step);

//- Stop, since a step that cannot be cut further has failed. Collective.
void giveUp(const richardsEquation& equation, const timeStep& step);

} // End namespace richards
} // End namespace Foam

#endif
