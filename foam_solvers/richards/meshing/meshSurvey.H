/*---------------------------------------------------------------------------*\
Description
    What Python needs to know of a mesh, as raw arrays and an index in
    postProcessing/geometry.
\*---------------------------------------------------------------------------*/

#ifndef richards_meshSurvey_H
#define richards_meshSurvey_H

#include "vector.H"

namespace Foam
{

class polyMesh;

namespace richards
{

//- The cells' centres and volumes, the boundary faces' centres and the zones
void writeGeometry(const polyMesh& mesh);

//- Also the points and faces, each cell's depth below the boundary along down,
//  and the cell that holds each of the points in constant/surveyPoints
void writeSurvey(const polyMesh& mesh, const vector& down);

} // End namespace richards
} // End namespace Foam

#endif
