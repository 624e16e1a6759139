/*---------------------------------------------------------------------------*\
Description
    The numerics of system/richardsDict, and the linear solver's settings in
    system/fvSolution. docs/dictionaries.md gives their meanings.
\*---------------------------------------------------------------------------*/

#ifndef richards_numericalControls_H
#define richards_numericalControls_H

#include "dictionary.H"

namespace Foam
{
namespace richards
{

struct numericalControls
{
    enum class stepRule { error, iterationCount, graded };

    bool newton;
    bool skewCorrection;
    scalar tolerance;
    label maxIterations;
    scalar adjointTolerance;

    bool secondOrder;
    stepRule stepControl;
    label gradedSteps;
    scalar timeTolerance;
    scalar maxDeltaT;
    label maxSteps;

    scalar linearTolerance;
    label maxLinearIterations;

    numericalControls(const dictionary& numerics, const dictionary& fvSolution);
};

} // End namespace richards
} // End namespace Foam

#endif
