#include "flowRecord.H"
#include "OSspecific.H"
#include "Time.H"
#include "fieldIO.H"
#include "hiddenLayers.H"
#include "polyMesh.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{
namespace
{

//- A cell counts as wetted once its saturation has risen by this much
constexpr scalar wetted = 0.05;

} // End anonymous namespace


flowRecord::flowRecord
(
    const polyMesh& mesh,
    const richardsEquation& equation,
    const liquidLedger& ledger
)
:
    mesh_(mesh),
    equation_(equation),
    ledger_(ledger),
    folder_(outputFolder(mesh, "richardsFoam")),
    initialLiquid_(equation.problem().graph.nCells()),
    depth_(initialLiquid_.size()),
    initial_(0),
    gained_(0),
    displaced_(0),
    limited_(Zero),
    phaseStart_(0),
    lastPhase_(-1),
    values_(equation.problem().functions.size(), Zero)
{
    forAll(initialLiquid_, cell)
    {
        initialLiquid_[cell] = equation.liquid(cell);
        initial_ += initialLiquid_[cell];
        depth_[cell] = mesh.bounds().max().z() - mesh.cellCentres()[cell].z();
    }
    sumOverRanks(initial_);

    if (isFile(mesh.time().path()/"0"/"depth"))
    {
        depth_ = readCellValues(mesh, "depth");
    }

    if (Pstream::master())
    {
        rm(folder_/"values.dat");

        steps_.open(folder_/"steps.dat");
        steps_.precision(17);
        steps_<< "# phase phaseTime time iterations stored depth";
        for (const word& patch : equation.problem().graph.patchNames())
        {
            steps_<< ' ' << patch;
        }
        steps_<< '\n';
    }

    writeLine({0, 0, 0, 0, 0, 0}, 0, 0);
}


void flowRecord::writeLine
(
    const timeStep& step,
    const label iterations,
    const scalar depth
)
{
    if (!Pstream::master())
    {
        return;
    }

    steps_
        << step.phase << ' ' << step.end << ' ' << time(step) << ' '
        << iterations << ' ' << stored() << ' ' << depth;

    forAll(equation_.problem().graph.patchNames(), patch)
    {
        steps_<< ' ' << ledger_.inflow(patch);
    }
    steps_<< '\n';
}


void flowRecord::addStep(const timeStep& step, const label iterations)
{
    const flowProblem& problem = equation_.problem();
    scalar depth = 0;

    limited_ += step.length()*equation_.limitedFlow();
    gained_ = 0;
    displaced_ = 0;

    for (const label cell : equation_.region().cells())
    {
        const scalar gain = equation_.liquid(cell) - initialLiquid_[cell];
        const scalar pores =
            problem.graph.volumes()[cell]*problem.medium.porosity(cell);

        gained_ += gain;
        displaced_ += mag(gain)/2;
        depth = max(depth, gain > wetted*pores ? depth_[cell] : 0);
    }
    sumOverRanks(gained_, displaced_);
    reduce(depth, maxOp<scalar>());

    writeLine(step, iterations, depth);
}


void flowRecord::endPhase(const label phase)
{
    const flowProblem& problem = equation_.problem();

    phaseStart_ += problem.phases[phase].duration;
    lastPhase_ = phase;

    forAll(values_, i)
    {
        const flowFunction& function = problem.functions[i];
        if (function.phase != phase)
        {
            continue;
        }

        // In extended precision, as finite differences magnify the rounding
        long double stored = 0;
        forAll(function.cellWeights, cell)
        {
            stored += function.cellWeights[cell]*equation_.liquid(cell);
        }
        values_[i] = stored;
        sumOverRanks(values_[i]);

        forAll(function.patchWeights, patch)
        {
            values_[i] += function.patchWeights[patch]*ledger_.inflow(patch);
        }
    }
}


void flowRecord::writeFields() const
{
    const porousMedium& medium = equation_.problem().medium;
    scalarList h(depth_.size()), content(h.size()), saturation(h.size());

    forAll(h, cell)
    {
        h[cell] = equation_[cell].h;
        content[cell] = equation_[cell].content.value;
        saturation[cell] = min(content[cell]/medium.porosity(cell), scalar(1));
    }

    writeCellValues(mesh_, "h", dimLength, h);
    writeCellValues(mesh_, "waterContent", dimless, content);
    writeCellValues(mesh_, "saturation", dimless, saturation);
}


void flowRecord::writeCurves() const
{
    const flowProblem& problem = equation_.problem();
    const scalarList errors
    (
        resistanceErrors(problem.graph, problem.medium, equation_.scheme())
    );

    if (!Pstream::master())
    {
        return;
    }

    const PtrList<material>& materials = problem.medium.materials();

    std::ofstream layers(folder_/"layers.dat");
    forAll(materials, i)
    {
        layers<< materials[i].name() << ' ' << errors[i] << '\n';
    }

    std::ofstream file(folder_/"curves.dat");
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
        writeFailed(folder_/"curves.dat");
    }
}


void flowRecord::finish()
{
    const flowProblem& problem = equation_.problem();

    scalar imbalance = gained_;
    forAll(problem.graph.patchNames(), patch)
    {
        imbalance -= ledger_.inflow(patch);
    }

    // In a closed domain, the liquid that changed place stands for the
    // exchange, and at rest a trace of all there is
    const scalar error =
        mag(imbalance)
       /max(max(ledger_.exchanged(), displaced_), 1e-5*initial_ + ROOTVSMALL);

    sumOverRanks(limited_.x(), limited_.y());

    Info<< "Stored liquid = " << stored() << " m3" << nl
        << "Mass balance error = " << error << nl;

    if (!Pstream::master())
    {
        return;
    }

    if (!steps_.flush())
    {
        writeFailed(folder_/"steps.dat");
    }

    std::ofstream file(folder_/"values.dat");
    file.precision(17);

    forAll(values_, i)
    {
        const flowFunction& function = problem.functions[i];
        if (function.phase <= lastPhase_)
        {
            Info<< function.name << " = " << values_[i] << " m3" << nl;
            file<< "function " << function.name << ' ' << values_[i] << '\n';
        }
    }
    file<< "limited share " << limited_.x()/(limited_.y() + ROOTVSMALL) << '\n';
    file<< "balance error " << error << '\n';

    if (!file.flush())
    {
        writeFailed(folder_/"values.dat");
    }
}

} // End namespace richards
} // End namespace Foam
