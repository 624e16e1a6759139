/*---------------------------------------------------------------------------*\
Description
    Reading and writing a case's files. Fields are read and written as the
    dictionaries that they are: loading libfiniteVolume for them would add a
    fifth to a small solve.
\*---------------------------------------------------------------------------*/

#ifndef richards_fieldIO_H
#define richards_fieldIO_H

#include "dictionary.H"
#include "dimensionSet.H"
#include "scalarList.H"
#include "vector.H"

namespace Foam
{

class polyMesh;

namespace richards
{

dictionary readDictionary
(
    const polyMesh& mesh,
    const word& folder,
    const word& name
);

//- Of a field at time 0
scalarList readCellValues(const polyMesh& mesh, const word& name);

//- Of a field at time 0
scalarList readPatchValues
(
    const polyMesh& mesh,
    const word& name,
    const word& patch
);

//- Write a field at the current time. Values beyond the cells are ignored.
void writeCellValues
(
    const polyMesh& mesh,
    const word& name,
    const dimensionSet& dimensions,
    const UList<scalar>& values
);

void writeCellVectors
(
    const polyMesh& mesh,
    const word& name,
    const dimensionSet& dimensions,
    const UList<vector>& values
);

//- postProcessing/<name> in the case, made if need be
fileName outputFolder(const polyMesh& mesh, const word& name);

//- Stop, saying that a file could not be written and why
void writeFailed(const fileName& path);

} // End namespace richards
} // End namespace Foam

#endif
