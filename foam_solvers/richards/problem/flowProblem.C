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
    writeInterval(settings_.getOrDefault<scalar>("writeInterval", 0)),
    initialHead(readWithGhosts(mesh, graph, "h")),
    initialContent
    (
        start().found("waterContent")
      ? readWithGhosts(mesh, graph, start().get<word>("waterContent"))
      : scalarList()
    )
{
    for (const word& patch : graph.patchNames())
    {
        accounts.open(patch, account::inflow);
    }
    for (const material& one : medium.materials())
    {
        for (const materialMemory& memory : one.memories())
        {
            if (memory.capacity() > 0)
            {
                accounts.open("gel", account::gel);
            }
        }
    }

    const wordList names(phaseNames());
    for (const word& name : names)
    {
        addPhase(name, settings_.subDict("phases").subDict(name));
    }

    const dictionary wanted(settings_.subOrEmptyDict("functions"));
    for (const word& name : wanted.toc())
    {
        functions.append
        (
            flowFunction::New(wanted.subDict(name), {graph, accounts, names})
           .ptr()
        );
    }

    OStringStream text;
    text.precision(17);
    text<< readDictionary(mesh, "constant", "materialProperties")
        << settings_.subDict("phases") << start() << graph.up()
        << numerics().get<word>("faceConductivity") << controls.skewCorrection;

    const std::string bytes(text.str());
    const std::size_t size = graph.nCells()*sizeof(scalar);
    const scalarList& initial = initialContent.size() ? initialContent : initialHead;

    fingerprintOfRest_ = Hasher
    (
        initial.cdata(), size, Hasher(bytes.data(), bytes.size(), 0)
    );
    hashDesign();
}


void flowProblem::hashDesign()
{
    fingerprint_ = Hasher
    (
        medium.densities(0),
        graph.nCells()*sizeof(scalar)*medium.materials().size(),
        fingerprintOfRest_
    );
}


void flowProblem::readDesign()
{
    List<scalarList> densities;
    for (const material& one : medium.materials())
    {
        densities.append(readWithGhosts(graph.mesh(), graph, "rho." + one.name()));
    }
    medium.setDensities(densities);
    hashDesign();
}


void flowProblem::addPhase(const word& name, const dictionary& dict)
{
    const label index = phases.size();
    phases.append(new flowPhase());
    flowPhase& phase = phases.last();
    phase.name = name;
    phase.duration = dict.get<scalar>("duration");

    const dictionary boundary(dict.subOrEmptyDict("boundary"));
    for (const word& patchName : boundary.toc())
    {
        const label patch = graph.patchIndex(patchName);
        const dictionary& entries = boundary.subDict(patchName);
        const auto read = [&](const word& field)
        {
            return readPatchValues(graph.mesh(), field, patchName);
        };
        phase.patches.append(patch);
        phase.conditions.append(flowCondition::New(entries, read).ptr());

        const supplyCondition* supply = phase.supply(patch);
        if (!supply || !(supply->ponds() || supply->maxHead < GREAT))
        {
            continue;
        }
        accounts.open(patchName, account::runOff);
        const label pond = accounts.open(patchName, account::pond);
        if (supply->ponds())
        {
            phase.ponded.append(patch);
        }
        if (supply->isPoured())
        {
            const label last = phaseIndex(entries.get<word>("timedUntil"));
            clocks.append(acquisitionClock(entries, index, last, patch, pond));
        }
    }

    // A pond stays, unless the new condition leaves no room for it
    for (const label patch : index ? phases[index - 1].ponded : labelList())
    {
        const supplyCondition* supply = phase.supply(patch);
        if
        (
            supply
          ? !supply->ponds() && supply->maxHead >= GREAT
          : !phase.patches.found(patch)
        )
        {
            phase.ponded.append(patch);
        }
    }

    const dictionary sinks(dict.subOrEmptyDict("sinks"));
    for (const word& sink : sinks.toc())
    {
        phase.sinks.append(cellSink::New(sinks.subDict(sink), graph, medium).ptr());
        phase.sinks.last().account = accounts.open(sink, account::sink);
    }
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
