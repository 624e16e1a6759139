/*---------------------------------------------------------------------------*\
Description
    A span of time with its own boundary conditions and sinks. A patch that it
    does not name is closed, but for a pond that is left on it.
\*---------------------------------------------------------------------------*/

#ifndef richards_flowPhase_H
#define richards_flowPhase_H

#include "PtrList.H"
#include "cellSink.H"
#include "supplyCondition.H"

namespace Foam
{
namespace richards
{

struct flowPhase
{
    word name;
    scalar duration;    // [s]; 0 if it runs to the steady state

    //- The open patches, as indices into the graph's, and their conditions
    labelList patches;
    PtrList<flowCondition> conditions;

    //- The patches that meet the domain through a pond
    labelList ponded;

    PtrList<cellSink> sinks;

    bool isSteady() const { return duration == 0; }

    //- A patch's condition, if it offers liquid
    const supplyCondition* supply(const label patch) const
    {
        const label i = patches.find(patch);
        return
            i < 0 ? nullptr : dynamic_cast<const supplyCondition*>(&conditions[i]);
    }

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

    //- The account of the patch's run-off, if it has one
    label runOff;

    //- Of its inflow, from the weights of the accounts
    scalar weight(const scalarList& accounts) const
    {
        return accounts[patch] - (flow.overflows ? accounts[runOff] : 0);
    }
};

} // End namespace richards
} // End namespace Foam

#endif
