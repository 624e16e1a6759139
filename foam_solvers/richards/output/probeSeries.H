/*---------------------------------------------------------------------------*\
Description
    The head and the pores' water content at each probe after every step, in
    postProcessing/richardsFoam/probes.dat. A probe is a weighted sum of cells,
    given as "centres" and "weights" in richardsDict.
\*---------------------------------------------------------------------------*/

#ifndef richards_probeSeries_H
#define richards_probeSeries_H

#include "richardsEquation.H"

#include <fstream>

namespace Foam
{
namespace richards
{

class probeSeries
{
    struct part
    {
        label probe;
        label cell;
        scalar weight;
    };

    const richardsEquation& equation_;
    const wordList names_;
    const fileName path_;
    std::ofstream file_;

    //- Those on this rank
    DynamicList<part> parts_;

public:

    //- Write the first line, if the series is wanted. Collective.
    probeSeries(const richardsEquation& equation, const bool wanted);

    //- Collective
    void append();

    void finish();
};

} // End namespace richards
} // End namespace Foam

#endif
