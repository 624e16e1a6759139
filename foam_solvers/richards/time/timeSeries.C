#include "timeSeries.H"

#include <algorithm>

Foam::richards::timeSeries::timeSeries(const dictionary& dict)
:
    stepwise_(dict.getOrDefault<word>("interpolation", "linear") == "step")
{
    if (dict.found("value"))
    {
        times_.append(0);
        values_.append(dict.get<scalar>("value"));
        return;
    }

    dict.readEntry("times", times_);
    dict.readEntry("values", values_);

    if
    (
        times_.empty()
     || times_.size() != values_.size()
     || !std::is_sorted(times_.begin(), times_.end())
    )
    {
        FatalIOErrorInFunction(dict)
            << "Give as many values as times, with the times rising"
            << exit(FatalIOError);
    }
}


Foam::scalar Foam::richards::timeSeries::onPiece
(
    const scalar within,
    const scalar time
) const
{
    const label next =
        std::upper_bound(times_.begin(), times_.end(), within) - times_.begin();

    if (next == 0 || next == times_.size() || stepwise_)
    {
        return values_[max(next - 1, label(0))];
    }

    const scalar t = (time - times_[next-1])/(times_[next] - times_[next-1]);

    return values_[next-1] + t*(values_[next] - values_[next-1]);
}


Foam::List<Foam::richards::breakpoint>
Foam::richards::timeSeries::breakpoints() const
{
    List<breakpoint> points(times_.size());

    forAll(points, i)
    {
        const bool changes = i > 0 && values_[i] != values_[i-1];
        points[i].time = times_[i];
        points[i].jump = changes && (stepwise_ || times_[i] == times_[i-1]);
    }

    return points;
}


Foam::scalar Foam::richards::timeSeries::atEnd(const timeStep& step) const
{
    return onPiece(step.middle(), step.end);
}


Foam::scalar Foam::richards::timeSeries::asRate(const timeStep& step) const
{
    // The adjoint treats the start as a step of no length
    if (step.implicitTime == 0)
    {
        return atEnd(step);
    }

    const scalar before = step.start - step.previousLength/2;

    return
    (
        step.length()*onPiece(step.middle(), step.middle())
      - step.carry*step.previousLength*onPiece(before, before)
    )/step.implicitTime;
}
