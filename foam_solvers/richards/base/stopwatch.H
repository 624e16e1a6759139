/*---------------------------------------------------------------------------*\
Description
    Where the time goes. A stopwatch adds its own lifetime to one task, and the
    applications end their log with the totals.
\*---------------------------------------------------------------------------*/

#ifndef richards_stopwatch_H
#define richards_stopwatch_H

#include "IOstreams.H"
#include "messageStream.H"

#include <chrono>

namespace Foam
{
namespace richards
{

class stopwatch
{
public:

    enum task { materials, assembly, linearSolves, files, nTasks };

private:

    typedef std::chrono::steady_clock clock;

    const task task_;
    const clock::time_point start_;

    static double& total(const task which)
    {
        static double seconds[nTasks] = {};
        return seconds[which];
    }

public:

    explicit stopwatch(const task which)
    :
        task_(which),
        start_(clock::now())
    {}

    ~stopwatch()
    {
        total(task_) +=
            std::chrono::duration<double>(clock::now() - start_).count();
    }

    //- And start again from zero
    static void report()
    {
        Info<< "Seconds in material laws " << total(materials)
            << ", assembly " << total(assembly)
            << ", linear solves " << total(linearSolves)
            << ", files " << total(files) << nl;
        total(materials) = total(assembly) = total(linearSolves) = total(files) = 0;
    }
};

} // End namespace richards
} // End namespace Foam

#endif
