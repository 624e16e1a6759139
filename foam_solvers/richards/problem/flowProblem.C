#include "flowProblem.H"
#include "Hasher.H"
#include "StringStream.H"
#include "fieldIO.H"

namespace Foam
{
namespace richards
{
namespace
{

scalarList readWithGhosts
(
    const polyMesh& mesh,
    const cellGraph& graph,
    const word& name
)
{
    scalarList values(readCellValues(mesh, name));
    values.setSize(graph.nWithGhosts());
    graph.exchange(values);

    return values;
}


porousMedium readMedium
(
    const polyMesh& mesh,
    const cellGraph& graph,
    const caseUnits& units
)
{
    const dictionary materials
    (
        readDictionary(mesh, "constant", "materialProperties")
       .subDict("materials")
    );

    List<scalarList> densities;
    for (const word& name : materials.toc())
    {
        densities.append(readWithGhosts(mesh, graph, "rho." + name));
    }

    // Without gravity the cusp at saturation needs only a token rounding
    scalar cellHeight = 1e-4;
    for (const link& face : graph.links())
    {
        cellHeight = max(cellHeight, mag(face.rise));
    }
    reduce(cellHeight, maxOp<scalar>());

    return porousMedium(materials, densities, cellHeight, units);
}

} // End anonymous namespace


flowProblem::flowProblem(const polyMesh& mesh)
:
    settings_(readDictionary(mesh, "system", "richardsDict")),
    units(settings_.subOrEmptyDict("units")),
    controls
    (
        settings_.subDict("numerics"),
        readDictionary(mesh, "system", "fvSolution")
    ),
    graph(mesh, settings_.get<vector>("gravity")),
    medium(readMedium(mesh, graph, units)),
    initialHead(readWithGhosts(mesh, graph, "h"))
{
    for (const word& name : phaseNames())
    {
        const dictionary& dict = settings_.subDict("phases").subDict(name);
        const dictionary boundary(dict.subOrEmptyDict("boundary"));

        phases.append(new flowPhase());
        flowPhase& phase = phases.last();
        phase.name = name;
        phase.duration = dict.get<scalar>("duration");

        for (const word& patch : boundary.toc())
        {
            phase.patches.append(graph.patchIndex(patch));
            phase.conditions.append
            (
                flowCondition::New
                (
                    boundary.subDict(patch),
                    [&](const word& field)
                    {
                        return readPatchValues(mesh, field, patch);
                    }
                ).ptr()
            );
        }
    }

    const dictionary wanted(settings_.subOrEmptyDict("functions"));
    for (const word& name : wanted.toc())
    {
        functions.append
        (
            flowFunction::New
            (
                wanted.subDict(name), mesh, graph, phaseNames()
            ).ptr()
        );
    }

    OStringStream text;
    text.precision(17);
    text<< readDictionary(mesh, "constant", "materialProperties")
        << settings_.subDict("phases") << graph.up()
        << numerics().get<word>("faceConductivity") << controls.skewCorrection;

    const std::string bytes(text.str());
    const std::size_t size = graph.nCells()*sizeof(scalar);

    fingerprint_ = Hasher(bytes.data(), bytes.size(), 0);
    fingerprint_ = Hasher(initialHead.cdata(), size, fingerprint_);
    fingerprint_ = Hasher
    (
        medium.densities(0), size*medium.materials().size(), fingerprint_
    );
}


label flowProblem::phaseIndex(const word& name) const
{
    const label index = phaseNames().find(name);

    if (index < 0)
    {
        FatalErrorInFunction
            << "Unknown phase " << name << ". Use one of "
            << flatOutput(phaseNames()) << exit(FatalError);
    }

    return index;
}

} // End namespace richards
} // End namespace Foam
