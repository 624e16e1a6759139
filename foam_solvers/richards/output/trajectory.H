/*---------------------------------------------------------------------------*\
Description
    The heads of the wet region and the terms' states in every step, in one binary
    file for each rank. The forward solve appends to it and the adjoint reads it backwards, so
    neither holds more than one step in memory.

    Layout: for each step its values and a record; then the doses' clocks, the
    wave in which each cell woke, and a footer. A solve that failed leaves no footer.
\*---------------------------------------------------------------------------*/

#ifndef richards_trajectory_H
#define richards_trajectory_H

#include "richardsEquation.H"

#include <fstream>

namespace Foam
{
namespace richards
{

class trajectoryWriter
{
    const richardsEquation& equation_;
    const fileName path_;
    std::ofstream file_;
    DynamicList<scalar> values_;

    void write(const void* data, const std::size_t bytes);

public:

    //- Delete the file in a rank's folder and, if wanted, start a new one
    trajectoryWriter
    (
        const richardsEquation& equation,
        const fileName& folder,
        const bool wanted
    );

    void append(const timeStep& step);
    void finish(const UList<acquisitionClock>& clocks);
};


class trajectoryReader
{
    richardsEquation& equation_;
    const fileName path_;
    std::ifstream file_;
    std::streamoff position_;
    DynamicList<scalar> values_;

    List<acquisitionClock> clocks_;

    //- Read the bytes that end at the position, and move to their start
    void readBack(void* data, const std::size_t bytes);

public:

    //- Open at the end. The file must be whole, and of this very problem.
    trajectoryReader(richardsEquation& equation, const fileName& folder);

    const UList<acquisitionClock>& clocks() const { return clocks_; }

    bool atStart() const { return position_ == 0; }

    //- Put the equation in the state that one more step back ended in, and
    //  return that step. Collective.
    timeStep stepBack();
};

} // End namespace richards
} // End namespace Foam

#endif
