#include "stateFields.H"
#include "fieldIO.H"
#include "initialState.H"
#include "polyMesh.H"

namespace Foam
{
namespace richards
{
namespace
{

//- The mean over each cell, which is exact for a uniform flux
vectorField darcyFlux(const richardsEquation& equation)
{
    const polyMesh& mesh = equation.problem().graph.mesh();
    const scalarList inflows(equation.faceFlows());

    vectorField flux(mesh.nCells(), Zero);
    const auto add = [&](const labelList& cells, const scalar way)
    {
        forAll(cells, face)
        {
            flux[cells[face]] +=
                way*inflows[face]
               *(mesh.cellCentres()[cells[face]] - mesh.faceCentres()[face]);
        }
    };
    add(mesh.faceOwner(), 1);
    add(mesh.faceNeighbour(), -1);
    return flux/mesh.cellVolumes();
}

} // End anonymous namespace


void writeFields(const richardsEquation& equation)
{
    const flowProblem& problem = equation.problem();
    const auto write = [&]
    (
        const word& name,
        const dimensionSet& dimensions,
        const std::function<scalar(label)>& valueOf
    )
    {
        scalarList values(problem.graph.nCells());
        forAll(values, cell)
        {
            values[cell] = valueOf(cell);
        }
        writeCellValues(problem.graph.mesh(), name, dimensions, values);
    };

    write("h", dimLength, [&](label cell) { return equation[cell].h; });
    write
    (
        "waterContent",
        dimless,
        [&](const label cell) { return equation.poreContent(cell); }
    );
    write
    (
        "saturation",
        dimless,
        [&](const label cell)
        {
            const scalar pores = problem.medium.porosity(cell);
            return min(equation.poreContent(cell)/pores, scalar(1));
        }
    );

    if (problem.writeInterval > 0)
    {
        writeCellVectors
        (
            problem.graph.mesh(), "U", dimVelocity, darcyFlux(equation)
        );
    }

    const mixture& mix = equation.mix();
    if (problem.accounts.find("gel", account::gel) >= 0)
    {
        write("gelContent", dimless, [&](label cell) { return mix.bound(cell); });
    }
    forAll(problem.medium.materials(), i)
    {
        const material& one = problem.medium.materials()[i];
        forAll(one.memories(), k)
        {
            write
            (
                memoryField(one, one.memories()[k]),
                one.memories()[k].accumulates() ? dimless : dimLength,
                [&](const label cell)
                {
                    return mix.respond(cell, i, equation[cell].h).states[k].value;
                }
            );
        }
    }
}

} // End namespace richards
} // End namespace Foam
