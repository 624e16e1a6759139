#include "materialCurves.H"
#include "fieldIO.H"
#include "hiddenLayers.H"

#include <fstream>

namespace Foam
{
namespace richards
{

void writeCurves(const richardsEquation& equation)
{
    const flowProblem& problem = equation.problem();
    const fileName folder(outputFolder(problem.graph.mesh(), "richardsFoam"));
    const scalarList errors
    (
        resistanceErrors(problem.graph, problem.medium, equation.scheme())
    );

    if (!Pstream::master())
    {
        return;
    }

    const PtrList<material>& materials = problem.medium.materials();

    std::ofstream layers(folder/"layers.dat");
    forAll(materials, i)
    {
        layers<< materials[i].name() << ' ' << errors[i] << '\n';
    }

    std::ofstream file(folder/"curves.dat");
    file.precision(12);

    file<< "# head";
    for (const material& one : materials)
    {
        file<< " saturation." << one.name() << " K." << one.name();
    }
    file<< '\n';

    // Forty points a decade, from 0.01 mm to 10 km of suction
    for (label i = -200; i <= 160; ++i)
    {
        const scalar h = -std::pow(10, i/40.0);

        file<< h;
        for (const material& one : materials)
        {
            file<< ' ' << one(h).saturation.value
                << ' ' << one(h).conductivity.K*one.K0().zz();
        }
        file<< '\n';
    }

    if (!file.flush() || !layers.flush())
    {
        writeFailed(folder/"curves.dat");
    }
}

} // End namespace richards
} // End namespace Foam
