/*---------------------------------------------------------------------------*\
Description
    A boundary value over the time since its phase began: "value" for a
    constant, or "times", "values" and "interpolation" (linear or step).

    Steps end on every row, so that no step straddles one.
\*---------------------------------------------------------------------------*/

#ifndef richards_timeSeries_H
#define richards_timeSeries_H

#include "dictionary.H"
#include "scalarList.H"
#include "timeStep.H"

namespace Foam
{
namespace richards
{

//- A time at which a step must end
struct breakpoint
{
    scalar time;

    //- Whether a value jumps there, which makes the history useless
    bool jump;
};


class timeSeries
{
    scalarList times_;
    scalarList values_;
    bool stepwise_;

    //- The value at a time, on the piece that holds the time "within"
    scalar onPiece(const scalar within, const scalar time) const;

public:

    explicit timeSeries(const dictionary& dict);

    List<breakpoint> breakpoints() const;

    //- The value that the step arrives at
    scalar atEnd(const timeStep& step) const;

    //- The rate for which the step's formula gives the exact integral
    scalar asRate(const timeStep& step) const;
};

} // End namespace richards
} // End namespace Foam

#endif
