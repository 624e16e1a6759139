/*---------------------------------------------------------------------------*\
Description
    The units of the user's case. The solvers work in metres and seconds, and
    use these for their messages alone.
\*---------------------------------------------------------------------------*/

#ifndef richards_caseUnits_H
#define richards_caseUnits_H

#include "dictionary.H"

#include <sstream>

namespace Foam
{
namespace richards
{

class caseUnits
{
    const word length_, time_;
    const scalar metres_, seconds_;

    static word show(const scalar value, const word& unit)
    {
        std::ostringstream text;
        text<< value << ' ' << unit;
        return word(text.str(), false);
    }

public:

    explicit caseUnits(const dictionary& dict)
    :
        length_(dict.getOrDefault<word>("length", "m")),
        time_(dict.getOrDefault<word>("time", "s")),
        metres_(dict.getOrDefault<scalar>("metres", 1)),
        seconds_(dict.getOrDefault<scalar>("seconds", 1))
    {}

    word length(const scalar m) const { return show(m/metres_, length_); }
    word time(const scalar s) const { return show(s/seconds_, time_); }
};

} // End namespace richards
} // End namespace Foam

#endif
