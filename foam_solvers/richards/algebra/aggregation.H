/*---------------------------------------------------------------------------*\
Description
    Groups the rows of a matrix along their strongest couplings.
\*---------------------------------------------------------------------------*/

#ifndef richards_aggregation_H
#define richards_aggregation_H

#include "label.H"
#include "scalar.H"

#include <vector>

namespace Foam
{
namespace richards
{

//- The couplings of a matrix, each once, sorted by their lower row
struct couplings
{
    label nRows;
    std::vector<label> low, high;

    label size() const { return low.size(); }
};

struct aggregation
{
    //- Of each fine row
    std::vector<label> aggregate;

    //- Of each fine coupling among the coarse ones, or -1 within an aggregate
    std::vector<label> place;

    couplings coarse;

    aggregation() = default;

    //- Pairs, pairs of pairs and so on
    aggregation(const couplings& fine, std::vector<scalar> strength, label passes);

private:

    //- Find the places and the coarse couplings from the aggregates
    void connect(const couplings& fine);
};

} // End namespace richards
} // End namespace Foam

#endif
