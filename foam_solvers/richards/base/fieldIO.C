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


//- Writes cell values as a field with closed walls
template<class Type>
class fieldFile : public regIOobject
{
    const polyMesh& mesh_;
    const dimensionSet dimensions_;
    const word class_;
    const Field<Type> values_;
    Field<Type> beyond_;

public:

    //- Collective
    fieldFile
    (
        const polyMesh& mesh,
        const word& name,
        const dimensionSet& dimensions,
        const word& className,
        const UList<Type>& values
    )
    :
        regIOobject
        (
            unregistered(mesh, mesh.time().timeName(), name, IOobject::NO_READ)
        ),
        mesh_(mesh),
        dimensions_(dimensions),
        class_(className),
        values_(SubList<Type>(values, mesh.nCells()))
    {
        syncTools::swapBoundaryCellList(mesh, values_, beyond_);
    }

    const word& type() const override { return class_; }

    void store() const
    {
        const stopwatch watch(stopwatch::files);
        if (!write())
        {
            writeFailed(objectPath());
        }
    }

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

                Field<Type>(SubField<Type>(beyond_, patch.size(), start))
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
    fieldFile<scalar>(mesh, name, dimensions, fieldClass, values).store();
}


void writeCellVectors
(
    const polyMesh& mesh,
    const word& name,
    const dimensionSet& dimensions,
    const UList<vector>& values
)
{
    fieldFile<vector>(mesh, name, dimensions, "volVectorField", values).store();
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
