#include "probeSeries.H"
#include "fieldIO.H"
#include "polyMesh.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{

probeSeries::probeSeries(const richardsEquation& equation, const bool wanted)
:
    equation_(equation),
    names_(wanted ? equation.problem().probes().toc() : wordList()),
    path_(outputFolder(equation.problem().graph.mesh(), "richardsFoam")/"probes.dat")
{
    const cellGraph& graph = equation.problem().graph;
    const vectorField& cells = graph.mesh().cellCentres();
    const scalar same = sqr(1e-10*mag(graph.mesh().bounds().span()));
    const dictionary probes(equation.problem().probes());

    scalar missing = 0;
    forAll(names_, probe)
    {
        const dictionary& dict = probes.subDict(names_[probe]);
        const vectorList centres(dict.get<vectorList>("centres"));
        const scalarList weights(dict.get<scalarList>("weights"));
        missing += Pstream::master()*centres.size();
        forAll(centres, i)
        {
            const scalar reach = same + 1e-26*magSqr(centres[i]);
            forAll(cells, cell)
            {
                if (magSqr(cells[cell] - centres[i]) < reach)
                {
                    parts_.append(part{probe, cell, weights[i]});
                }
            }
        }
    }
    missing -= parts_.size();
    sumOverRanks(missing);
    if (missing != 0)
    {
        FatalErrorInFunction
            << "The centres of the probes in richardsDict are not those of the"
            << " mesh's cells" << exit(FatalError);
    }

    if (names_.size() && Pstream::master())
    {
        file_.open(path_);
        file_.precision(17);
        file_<< '#';
        for (const word& name : names_)
        {
            file_<< " head." << name << " waterContent." << name;
        }
        file_<< '\n';
    }
    append();
}


void probeSeries::append()
{
    if (names_.empty())
    {
        return;
    }
    scalarField values(2*names_.size(), Zero);
    for (const part& one : parts_)
    {
        values[2*one.probe] += one.weight*equation_[one.cell].h;
        values[2*one.probe + 1] += one.weight*equation_.poreContent(one.cell);
    }
    sumOverRanks(values);

    for (label i = 0; file_.is_open() && i < values.size(); ++i)
    {
        file_<< values[i] << (i + 1 < values.size() ? ' ' : '\n');
    }
}


void probeSeries::finish()
{
    if (file_.is_open() && !file_.flush())
    {
        writeFailed(path_);
    }
}

} // End namespace richards
} // End namespace Foam
