#include "trajectory.H"
#include "stopwatch.H"
#include "OSspecific.H"
#include "fieldIO.H"

namespace Foam
{
namespace richards
{
namespace
{

const char* const trajectoryName = "trajectory";

struct stepRecord
{
    timeStep step;
    label wave;
};

struct footer
{
    std::uint64_t format;
    std::uint64_t fingerprint;
};

constexpr std::uint64_t format = 0x5249434800000001;

} // End anonymous namespace


trajectoryWriter::trajectoryWriter
(
    const richardsEquation& equation,
    const fileName& folder,
    const bool wanted
)
:
    equation_(equation),
    path_(folder/trajectoryName)
{
    rm(path_);

    if (wanted)
    {
        file_.open(path_, std::ios::binary);
        if (!file_)
        {
            writeFailed(path_);
        }
    }
}


void trajectoryWriter::write(const void* data, const std::size_t bytes)
{
    if (file_.is_open() && !file_.write(static_cast<const char*>(data), bytes))
    {
        writeFailed(path_);
    }
}


void trajectoryWriter::append(const timeStep& step)
{
    const stopwatch watch(stopwatch::files);

    const wetRegion& region = equation_.region();

    heads_.setSize(region.cells().size());
    forAll(heads_, row)
    {
        heads_[row] = equation_[region.cells()[row]].h;
    }

    const stepRecord record{step, region.wave()};
    write(heads_.cdata(), heads_.size()*sizeof(scalar));
    write(&record, sizeof(record));
}


void trajectoryWriter::finish()
{
    const labelList& wokenIn = equation_.region().wokenIn();
    const footer end{format, equation_.problem().fingerprint()};

    write(wokenIn.cdata(), wokenIn.size()*sizeof(label));
    write(&end, sizeof(end));

    if (file_.is_open() && !file_.flush())
    {
        writeFailed(path_);
    }
}


trajectoryReader::trajectoryReader
(
    richardsEquation& equation,
    const fileName& folder
)
:
    equation_(equation),
    path_(folder/trajectoryName),
    file_(path_, std::ios::binary | std::ios::ate),
    position_(file_.tellg())
{
    footer end{0, 0};
    readBack(&end, sizeof(end));

    if
    (
        end.format != format
     || end.fingerprint != equation.problem().fingerprint()
    )
    {
        FatalErrorInFunction
            << path_ << " is not from a finished solve of the case as it is"
            << " now. Run richardsFoam again" << exit(FatalError);
    }

    labelList wokenIn(equation.problem().graph.nWithGhosts());
    readBack(wokenIn.data(), wokenIn.size()*sizeof(label));
    equation.recall(wokenIn);
}


void trajectoryReader::readBack(void* data, const std::size_t bytes)
{
    const stopwatch watch(stopwatch::files);

    position_ -= bytes;

    if
    (
        position_ < 0
     || !file_.seekg(position_).read(static_cast<char*>(data), bytes)
    )
    {
        FatalErrorInFunction
            << "Cannot read " << path_ << ". Run richardsFoam first"
            << exit(FatalError);
    }
}


timeStep trajectoryReader::stepBack()
{
    stepRecord record;
    readBack(&record, sizeof(record));
    equation_.rewind(record.wave);

    const UList<label>& cells = equation_.region().cells();
    heads_.setSize(cells.size());
    readBack(heads_.data(), heads_.size()*sizeof(scalar));

    const stopwatch watch(stopwatch::materials);

    forAll(cells, row)
    {
        equation_.setHead(cells[row], heads_[row]);
    }
    equation_.exchangeHeads();

    return record.step;
}

} // End namespace richards
} // End namespace Foam
