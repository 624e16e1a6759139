/*---------------------------------------------------------------------------*\
Description
    What a forward solve reports, in SI units, in postProcessing/richardsFoam:

        steps.dat   a line for each step: the stored liquid, the depth of the
                    deepest wetted cell, and each account's total
        values.dat  the mass balance, the functions, the acquisition times and
                    the steady rates; written last, and only by a solve that
                    succeeded

\*---------------------------------------------------------------------------*/

#ifndef richards_flowRecord_H
#define richards_flowRecord_H

#include "liquidLedger.H"

#include <fstream>
#include <sstream>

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

    //- The part of the gain that steady phases brought [m3]
    scalar settled_;

    //- On this rank: what the limit on cross flows held back, of all flow [m3]
    vector2D limited_;

    scalar phaseStart_;
    label lastPhase_;
    scalarList values_;
    List<acquisitionClock> clocks_;

    //- The lines of values.dat for the steady phases
    std::ostringstream rates_;

    //- Since the phase began; a steady one takes no time [s]
    scalar elapsed(const timeStep& step) const
    {
        return min(step.end, equation_.problem().phases[step.phase].duration);
    }

    void writeLine
    (
        const timeStep& step,
        const label iterations,
        const scalar depth
    );

    //- In the form of a function object's table, which fluidfoam reads
    void writeFunctionTable() const;

public:

    flowRecord
    (
        const polyMesh& mesh,
        const richardsEquation& equation,
        const liquidLedger& ledger
    );

    //- Since t = 0 [s]
    scalar time(const timeStep& step) const { return phaseStart_ + elapsed(step); }

    scalar phaseStart() const { return phaseStart_; }
    const UList<acquisitionClock>& clocks() const { return clocks_; }

    scalar stored() const { return initial_ + gained_; }

    //- Collective, as are the next two
    void addStep(const timeStep& step, const label iterations);

    //- Take the functions that belong to this phase
    void endPhase(const label phase);


    void finish();

};

} // End namespace richards
} // End namespace Foam

#endif
