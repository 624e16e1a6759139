/*---------------------------------------------------------------------------*\
Description
    Replaces a mesh by one with every cell split; see cellSplitter.H.
\*---------------------------------------------------------------------------*/

#ifndef richards_refineCells_H
#define richards_refineCells_H

#include "label.H"

namespace Foam
{

class polyMesh;

namespace richards
{

//- Patches and cell zones are kept, and cyclic faces stay in pairs
void refineCells(polyMesh& mesh);

} // End namespace richards
} // End namespace Foam

#endif
