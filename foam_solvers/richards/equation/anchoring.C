#include "anchoring.H"
#include "sumOverRanks.H"

bool Foam::richards::isAnchored(const richardsEquation& equation)
{
    const cellGraph& graph = equation.problem().graph;
    const wetMatrix& matrix = equation.matrix();
    const UList<link>& links = equation.region().links();

    // What the links and the storage leave of a cell's diagonal
    scalarList outwards(matrix.diagonal), size(outwards.size(), Zero);
    forAll(links, i)
    {
        outwards[links[i].own] += matrix.byOwn[i];
        outwards[links[i].nei] -= matrix.byNei[i];
        size[links[i].own] += mag(matrix.byOwn[i]);
        size[links[i].nei] += mag(matrix.byNei[i]);
    }

    scalarList isReached(graph.nWithGhosts(), Zero);
    DynamicList<label> front;
    const auto reach = [&](const label cell)
    {
        if (cell < graph.nCells() && !isReached[cell])
        {
            isReached[cell] = 1;
            front.append(cell);
        }
    };
    for (label cell = 0; cell < graph.nCells(); ++cell)
    {
        const scalar storage = graph.volumes()[cell]*equation[cell].content.slope;
        if (outwards[cell] > 2*storage + 1e-10*size[cell])
        {
            reach(cell);
        }
    }

    // Flood each rank, and go on from what the others have reached
    for (label done = 0; returnReduce(front.size() > done, orOp<bool>());)
    {
        for (; done < front.size(); ++done)
        {
            graph.forLinks(front[done], [&](label, const label other) { reach(other); });
        }
        graph.exchange(isReached);
        for (label ghost = 0; ghost < graph.nGhosts(); ++ghost)
        {
            if (isReached[graph.nCells() + ghost])
            {
                reach(graph.ghostLink(ghost).own);
            }
        }
    }
    return returnReduce(front.size() == graph.nCells(), andOp<bool>());
}
