/*---------------------------------------------------------------------------*\
Description
    What a forward solve reports, in SI units, in postProcessing/richardsFoam:

        steps.dat   a line for each step: the stored liquid, the depth of the
                    deepest wetted cell, the inflow through each patch
        values.dat  the mass balance and the functions; written last, and only
                    by a solve that succeeded

    With the fields h, saturation and waterContent comes curves.dat: each
    material's saturation and conductivity along z, as the solver has them;
    and layers.dat: see hiddenLayers.H.
\*---------------------------------------------------------------------------*/

#ifndef richards_flowRecord_H
#define richards_flowRecord_H

#include "liquidLedger.H"

#include <fstream>

namespace Foam
{
namespace richards
{

class flowRecord
{
    const polyMesh& mesh_;
    const richardsEquation& equation_;
    const liquidLedger& ledger_;
    const fileName folder_;
    std::ofstream steps_;

    //- In each cell [m3]
    scalarList initialLiquid_;

    //- Of each cell below the ground: 0/depth, or else the top of the mesh [m]
    scalarList depth_;

    // On all ranks [m3]
    scalar initial_;
    scalar gained_;
    scalar displaced_;

    //- On this rank: what the limit on cross flows held back, of all flow [m3]
    vector2D limited_;

    scalar phaseStart_;
    label lastPhase_;
    scalarList values_;

    void writeLine
    (
        const timeStep& step,
        const label iterations,
        const scalar depth
    );

public:

    flowRecord
    (
        const polyMesh& mesh,
        const richardsEquation& equation,
        const liquidLedger& ledger
    );

    //- Since t = 0 [s]
    scalar time(const timeStep& step) const { return phaseStart_ + step.end; }

    scalar stored() const { return initial_ + gained_; }

    //- Collective, as are the next three
    void addStep(const timeStep& step, const label iterations);

    //- Take the functions that belong to this phase
    void endPhase(const label phase);

    void writeFields() const;

    void finish();

    //- Collective
    void writeCurves() const;
};

} // End namespace richards
} // End namespace Foam

#endif
