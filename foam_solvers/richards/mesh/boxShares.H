/*---------------------------------------------------------------------------*\
Description
    How much of each cell lies in a box, as the share of its bounding box.
\*---------------------------------------------------------------------------*/

#ifndef richards_boxShares_H
#define richards_boxShares_H

#include "boundBox.H"
#include "dictionary.H"
#include "scalarList.H"

namespace Foam
{

class polyMesh;

namespace richards
{

//- Each cell's bounding box
List<boundBox> cellBoxes(const polyMesh& mesh);

//- From the entries "min" and "max"
boundBox readBox(const dictionary& dict);

//- The share of one box's length that lies in another's, along each axis
vector overlap(const boundBox& part, const boundBox& box);

scalarList boxShares(const polyMesh& mesh, const boundBox& box);

} // End namespace richards
} // End namespace Foam

#endif
