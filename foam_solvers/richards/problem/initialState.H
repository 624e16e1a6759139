/*---------------------------------------------------------------------------*\
Description
    The heads and the memories at t = 0.
\*---------------------------------------------------------------------------*/

#ifndef richards_initialState_H
#define richards_initialState_H

#include "flowProblem.H"

namespace Foam
{
namespace richards
{

//- Of the cells and the ghosts: 0/h, or those at which each mixture holds the
//  start's waterContent [m]
scalarList initialHeads(const flowProblem& problem, mixture& mix);

//- The memories' states as mixture::before has them, if the start gives any
scalarList givenMemories(const flowProblem& problem, const mixture& mix);

//- The field that holds a memory's state
inline word memoryField(const material& one, const materialMemory& memory)
{
    return memory.type() + '.' + one.name();
}

} // End namespace richards
} // End namespace Foam

#endif
