/*---------------------------------------------------------------------------*\
Description
    What the solver makes of the materials, in postProcessing/richardsFoam:
        curves.dat  each one's saturation and conductivity along z
        layers.dat  see hiddenLayers.H
\*---------------------------------------------------------------------------*/

#ifndef richards_materialCurves_H
#define richards_materialCurves_H

#include "richardsEquation.H"

namespace Foam
{
namespace richards
{

//- Collective
void writeCurves(const richardsEquation& equation);

} // End namespace richards
} // End namespace Foam

#endif
