#include "fieldIO.H"
#include "stopwatch.H"
#include "OFstream.H"
#include "SubField.H"
#include "Time.H"
#include "localIOdictionary.H"
#include "polyMesh.H"
#include "syncTools.H"

#include <cerrno>
#include <cstring>

namespace Foam
{
namespace richards
{
namespace
{

IOobject unregistered
(
    const polyMesh& mesh,
    const word& folder,
    const word& name,
    const IOobject::readOption read = IOobject::MUST_READ
)
{
    return IOobject(name, folder, mesh, read, IOobject::NO_WRITE, false);
}


const word fieldClass("volScalarField");


//- Writes cell values as a volScalarField with closed walls
class fieldFile : public regIOobject
{
    const polyMesh& mesh_;
    const dimensionSet dimensions_;
    const scalarField values_;
    scalarField beyond_;

public:

    //- Collective
    fieldFile
    (
        const polyMesh& mesh,
        const word& name,
        const dimensionSet& dimensions,
        const UList<scalar>& values
    )
    :
        regIOobject
        (
            unregistered(mesh, mesh.time().timeName(), name, IOobject::NO_READ)
        ),
        mesh_(mesh),
        dimensions_(dimensions),
        values_(SubList<scalar>(values, mesh.nCells()))
    {
        syncTools::swapBoundaryCellList(mesh, values_, beyond_);
    }

    const word& type() const override { return fieldClass; }

    bool writeData(Ostream& os) const override
    {
        os.writeEntry("dimensions", dimensions_);
        values_.writeEntry("internalField", os);

        os.beginBlock("boundaryField");
        for (const polyPatch& patch : mesh_.boundaryMesh())
        {
            const bool ownType = polyPatch::constraintType(patch.type());

            os.beginBlock(patch.name());
            os.writeEntry("type", ownType ? patch.type() : "zeroGradient");
            if (patch.coupled())
            {
                const label start = patch.start() - mesh_.nInternalFaces();

                scalarField(SubField<scalar>(beyond_, patch.size(), start))
                    .writeEntry("value", os);
            }
            os.endBlock();
        }
        os.endBlock();

        return os.good();
    }
};

} // End anonymous namespace


dictionary readDictionary
(
    const polyMesh& mesh,
    const word& folder,
    const word& name
)
{
    const IOdictionary file(unregistered(mesh, folder, name));

    return static_cast<const dictionary&>(file);
}


scalarList readCellValues(const polyMesh& mesh, const word& name)
{
    const localIOdictionary file(unregistered(mesh, "0", name), fieldClass);

    return scalarField("internalField", file, mesh.nCells());
}


scalarList readPatchValues
(
    const polyMesh& mesh,
    const word& name,
    const word& patch
)
{
    const localIOdictionary file(unregistered(mesh, "0", name), fieldClass);

    return scalarField
    (
        "value",
        file.subDict("boundaryField").subDict(patch),
        mesh.boundaryMesh()[patch].size()
    );
}


void writeCellValues
(
    const polyMesh& mesh,
    const word& name,
    const dimensionSet& dimensions,
    const UList<scalar>& values
)
{
    const stopwatch watch(stopwatch::files);

    const fieldFile field(mesh, name, dimensions, values);

    if (!field.write())
    {
        writeFailed(field.objectPath());
    }
}


fileName outputFolder(const polyMesh& mesh, const word& name)
{
    const fileName folder = mesh.time().globalPath()/"postProcessing"/name;

    if (Pstream::master())
    {
        mkDir(folder);
    }

    return folder;
}


void writeFailed(const fileName& path)
{
    const int cause = errno;

    FatalErrorInFunction
        << "Cannot write " << path << ": " << std::strerror(cause)
        << exit(FatalError);
}

} // End namespace richards
} // End namespace Foam
