/*---------------------------------------------------------------------------*\
Description
    An OpenFOAM case as both applications read it:

        constant/materialProperties     the materials
        system/richardsDict             gravity, numerics, start, phases, functions
        0/h                             the initial head [m]
        0/rho.<material>                the densities [-]
        0/<memory>.<material>           its state, if start says that it is given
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

//- A field at time 0. Collective.
scalarList readWithGhosts(const polyMesh&, const cellGraph&, const word& name);

class flowProblem
{
    const dictionary settings_;

public:

    const caseUnits units;
    const numericalControls controls;
    const cellGraph graph;
    porousMedium medium;

    //- Of the fields, or 0 [s]
    const scalar writeInterval;

    //- Ghosts included [m]
    const scalarList initialHead;

    //- Likewise, if the start gives it in place of the head; else empty [-]
    const scalarList initialContent;

    accountList accounts;
    PtrList<flowPhase> phases;
    PtrList<flowFunction> functions;

    //- One for each dose, before it starts
    List<acquisitionClock> clocks;

    explicit flowProblem(const polyMesh& mesh);

    //- Read the densities again, and keep all else. Collective.
    void readDesign();

    const dictionary& numerics() const { return settings_.subDict("numerics"); }

    dictionary probes() const { return settings_.subOrEmptyDict("probes"); }

    //- It may have "curve drying", the field of the "waterContent" in place of
    //  the initial head, and the memories that are "given"
    dictionary start() const { return settings_.subOrEmptyDict("start"); }

    //- The index of a phase, or an error that lists them
    label phaseIndex(const word& name) const;

    //- A hash of this rank's data and of both dictionaries
    unsigned fingerprint() const { return fingerprint_; }

private:

    unsigned fingerprint_, fingerprintOfRest_;

    void hashDesign();

    void addPhase(const word& name, const dictionary& dict);

    wordList phaseNames() const { return settings_.subDict("phases").toc(); }
};

} // End namespace richards
} // End namespace Foam

#endif
