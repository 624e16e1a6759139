/*---------------------------------------------------------------------------*\
Description
    When a linear solve has ended.
\*---------------------------------------------------------------------------*/

#ifndef richards_linearGoal_H
#define richards_linearGoal_H

#include "label.H"
#include "scalar.H"

namespace Foam
{
namespace richards
{

struct linearGoal
{
    //- On the residual's 2-norm. Either will do.
    scalar relative, absolute;

    label maxIterations;

    //- Whether multigrid's last correction must be as small, against the solution
    bool boundsError;

    //- Both are squared norms
    bool isMet(const scalar squared, const scalar reference) const
    {
        return squared <= max(sqr(relative)*reference, sqr(absolute));
    }

    scalar tenfolds() const { return max(-std::log10(relative), scalar(1)); }

    linearGoal within(const scalar iterations) const
    {
        return {relative, absolute, min(label(iterations), maxIterations), boundsError};
    }
};

} // End namespace richards
} // End namespace Foam

#endif
