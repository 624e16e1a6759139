/*---------------------------------------------------------------------------*\
Description
    A span of time with its own boundary conditions. A patch that it does not
    name is closed.
\*---------------------------------------------------------------------------*/

#ifndef richards_flowPhase_H
#define richards_flowPhase_H

#include "PtrList.H"
#include "flowCondition.H"

namespace Foam
{
namespace richards
{

struct flowPhase
{
    word name;
    scalar duration;    // [s]

    //- The open patches, as indices into the graph's, and their conditions
    labelList patches;
    PtrList<flowCondition> conditions;

    //- In order, the last being the phase's end
    List<breakpoint> breakpoints() const;
};


//- A face of an open patch, with its flow in one step
struct openFace
{
    label patch;
    const boundaryFace* face;

    //- Its condition, its place in the patch and the condition's setting
    const flowCondition* condition;
    label index;
    scalar setting;

    faceInflow flow;
};

} // End namespace richards
} // End namespace Foam

#endif
