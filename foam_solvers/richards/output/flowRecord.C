#include "flowRecord.H"
#include "OSspecific.H"
#include "Time.H"
#include "fieldIO.H"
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
    settled_(0),
    limited_(Zero),
    phaseStart_(0),
    lastPhase_(-1),
    values_(equation.problem().functions.size(), Zero),
    clocks_(equation.problem().clocks)
{
    rates_.precision(17);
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
        rm(folder_/"0"/"functions.dat");

        steps_.open(folder_/"steps.dat");
        steps_.precision(17);
        steps_<< "# phase phaseTime time iterations stored depth";
        const accountList& accounts = equation.problem().accounts;
        forAll(accounts, i)
        {
            steps_<< ' ' << accounts.title(i);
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
        << step.phase << ' ' << elapsed(step) << ' ' << time(step) << ' '
        << iterations << ' ' << stored() << ' ' << depth;

    for (const scalar total : ledger_.totals())
    {
        steps_<< ' ' << total;
    }
    steps_<< '\n';
}


void flowRecord::addStep(const timeStep& step, const label iterations)
{
    const flowProblem& problem = equation_.problem();
    scalar depth = 0;

    const scalar earlierGain = gained_;
    const bool isSteady = problem.phases[step.phase].isSteady();
    limited_ += (isSteady ? 1 : step.length())*equation_.limitedFlow();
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

    settled_ += isSteady*(gained_ - earlierGain);
    for (acquisitionClock& clock : clocks_)
    {
        clock.observe(step, time(step), ledger_.totals());
    }
}


void flowRecord::endPhase(const label phase)
{
    const flowProblem& problem = equation_.problem();

    phaseStart_ += problem.phases[phase].duration;
    lastPhase_ = phase;

    scalarList accounts(ledger_.totals());
    forAll(accounts, i)
    {
        if (problem.phases[phase].isSteady() && !problem.accounts[i].isStock())
        {
            accounts[i] = ledger_.steadyRates()[i];
            rates_
                << "steady." << problem.phases[phase].name << ' '
                << problem.accounts.title(i) << ' ' << accounts[i] << '\n';
        }
    }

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
            const scalar content =
                function.withGel
              ? equation_[cell].content.value
              : equation_.poreContent(cell);
            stored +=
                function.cellWeights[cell]*(problem.graph.volumes()[cell]*content);
        }
        values_[i] = stored;
        sumOverRanks(values_[i]);

        values_[i] += function.timed(clocks_).value;
        forAll(accounts, j)
        {
            values_[i] += function.accountWeights[j]*accounts[j];
        }
    }
}


void flowRecord::writeFunctionTable() const
{
    const flowProblem& problem = equation_.problem();
    std::ostringstream row;
    row.precision(17);

    mkDir(folder_/"0");
    std::ofstream table(folder_/"0"/"functions.dat");
    table<< "# Time";
    row<< phaseStart_;
    forAll(values_, i)
    {
        if (problem.functions[i].phase <= lastPhase_)
        {
            table<< ' ' << problem.functions[i].name;
            row<< ' ' << values_[i];
        }
    }
    if (!(table<< '\n' << row.str() << '\n').flush())
    {
        writeFailed(folder_/"0"/"functions.dat");
    }
}


void flowRecord::finish()
{
    const flowProblem& problem = equation_.problem();

    const scalarList totals(ledger_.totals());
    scalar imbalance = gained_ - settled_;
    forAll(totals, i)
    {
        imbalance -= problem.accounts[i].sign()*totals[i];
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

    writeFunctionTable();

    std::ofstream file(folder_/"values.dat");
    file.precision(17);

    forAll(values_, i)
    {
        const flowFunction& function = problem.functions[i];
        if (function.phase <= lastPhase_)
        {
            Info<< function.name << " = " << values_[i] << nl;
            file<< "function " << function.name << ' ' << values_[i] << '\n';
        }
    }
    for (const acquisitionClock& clock : clocks_)
    {
        if (clock.phase() <= lastPhase_)
        {
            file<< (clock.pondIsGone() ? "acquired " : "standing ")
                << problem.phases[clock.phase()].name << ' '
                << clock.time().value << '\n';
        }
    }
    file<< rates_.str();
    file<< "limited share " << limited_.x()/(limited_.y() + ROOTVSMALL) << '\n';
    file<< "balance error " << error << '\n';

    if (!file.flush())
    {
        writeFailed(folder_/"values.dat");
    }
}

} // End namespace richards
} // End namespace Foam
