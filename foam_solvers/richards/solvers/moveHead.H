/*---------------------------------------------------------------------------*\
Description
    Moves a cell's head by a linear estimate, or by less where the retention
    curve bends so much that the cell would gain or lose more than was meant.
\*---------------------------------------------------------------------------*/

#ifndef richards_moveHead_H
#define richards_moveHead_H

#include "richardsEquation.H"

namespace Foam
{
namespace richards
{

struct headMove
{
    // Where it starts
    scalar h;
    scalar content;

    scalar dh;

    //- The outflow for each unit of head, as a content [1/m]
    scalar stiffness;

    //- The change of content plus stiffness*h that was meant
    scalar expected;
};


void moveHead(richardsEquation& equation, const label cell, const headMove&);

} // End namespace richards
} // End namespace Foam

#endif
