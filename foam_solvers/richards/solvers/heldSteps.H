/*---------------------------------------------------------------------------*\
Description
    Reads the steps to hold: a text file whose lines start with the number of a
    phase (from 0) and the time since that phase began [s]. The steps.dat of an
    earlier solve is such a file.
\*---------------------------------------------------------------------------*/

#ifndef richards_heldSteps_H
#define richards_heldSteps_H

#include "fileName.H"
#include "scalarList.H"

namespace Foam
{
namespace richards
{

//- The ends of the steps, for each phase
List<scalarList> readHeldSteps(const fileName& path);

} // End namespace richards
} // End namespace Foam

#endif
