/*---------------------------------------------------------------------------*\
Description
    An OpenFOAM case as both applications read it:

        constant/materialProperties     the materials
        system/richardsDict             gravity, numerics, phases, functions
        0/h                             the initial head [m]
        0/rho.<material>                the densities [-]
\*---------------------------------------------------------------------------*/

#ifndef richards_flowProblem_H
#define richards_flowProblem_H

#include "flowFunction.H"
#include "flowPhase.H"
#include "numericalControls.H"

namespace Foam
{
namespace richards
{

class flowProblem
{
    const dictionary settings_;

public:

    const caseUnits units;
    const numericalControls controls;
    const cellGraph graph;
    const porousMedium medium;

    //- Ghosts included [m]
    const scalarList initialHead;

    PtrList<flowPhase> phases;
    PtrList<flowFunction> functions;

    explicit flowProblem(const polyMesh& mesh);

    const dictionary& numerics() const { return settings_.subDict("numerics"); }

    //- The index of a phase, or an error that lists them
    label phaseIndex(const word& name) const;

    //- A hash of this rank's data and of both dictionaries
    unsigned fingerprint() const { return fingerprint_; }

private:

    unsigned fingerprint_;

    wordList phaseNames() const { return settings_.subDict("phases").toc(); }
};

} // End namespace richards
} // End namespace Foam

#endif
