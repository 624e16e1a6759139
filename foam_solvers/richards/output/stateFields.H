/*---------------------------------------------------------------------------*\
Description
    The state of the flow as OpenFOAM fields:
        h [m], saturation and waterContent [-], the last two of the pores
        gelContent [-], the bound liquid for each volume, if a material binds any
        <memory>.<material>, each memory's state
    U [m/s], the Darcy flux, if the case has a write interval
\*---------------------------------------------------------------------------*/

#ifndef richards_stateFields_H
#define richards_stateFields_H

#include "richardsEquation.H"

namespace Foam
{
namespace richards
{

//- At the mesh's current time. Collective.
void writeFields(const richardsEquation& equation);

} // End namespace richards
} // End namespace Foam

#endif
