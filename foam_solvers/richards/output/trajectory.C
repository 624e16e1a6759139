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
    label nValues;
};

struct footer
{
    std::uint64_t format;
    std::uint64_t fingerprint;
};

constexpr std::uint64_t format = 0x5249434800000002;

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
    if (!file_.is_open())
    {
        return;
    }
    const stopwatch watch(stopwatch::files);
    values_.clear();
    equation_.save(values_);

    const stepRecord record{step, equation_.region().wave(), values_.size()};
    write(values_.cdata(), values_.size()*sizeof(scalar));
    write(&record, sizeof(record));
}


void trajectoryWriter::finish(const UList<acquisitionClock>& clocks)
{
    const labelList& wokenIn = equation_.region().wokenIn();
    const footer end{format, equation_.problem().fingerprint()};

    write(clocks.cdata(), clocks.size()*sizeof(acquisitionClock));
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

    clocks_.setSize(equation.problem().clocks.size());
    readBack(clocks_.data(), clocks_.size()*sizeof(acquisitionClock));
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
    values_.setSize(record.nValues);
    readBack(values_.data(), values_.size()*sizeof(scalar));
    equation_.rewind(record.step, record.wave, values_.cdata());
    return record.step;
}

} // End namespace richards
} // End namespace Foam
