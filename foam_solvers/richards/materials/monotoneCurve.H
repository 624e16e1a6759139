/*---------------------------------------------------------------------------*\
Description
    A measured curve: the monotone cubic of Fritsch and Butland through points
    (head, value), in asinh of the head, so that rows may span many decades.

    It rises to 1 at h = 0 where the rows stop short of saturation. Beyond the
    driest row it goes on as a power of the suction, with the slope it has.
\*---------------------------------------------------------------------------*/

#ifndef richards_monotoneCurve_H
#define richards_monotoneCurve_H

#include "dictionary.H"
#include "scalarList.H"

namespace Foam
{
namespace richards
{

class monotoneCurve
{
    //- Whether values_ holds logarithms
    bool logarithmic_;

    //- The head below which the abscissa turns logarithmic [m]
    scalar scale_;

    scalarList abscissae_;
    scalarList values_;
    scalarList slopes_;

public:

    enum ordinate { linear, logarithmic };

    //- Construct from the entries "heads" and "values". A table with a zero
    //  is interpolated linearly in any case.
    monotoneCurve(const dictionary& dict, const ordinate preferred);

    scalar operator()(const scalar head) const;
};

} // End namespace richards
} // End namespace Foam

#endif
