/*---------------------------------------------------------------------------*\
Description
    What an application is asked to do: its command line, once; or with -serve,
    each line of its input, which holds the options of one task.

    Each task's end is then told by the line "Ready" on the error stream.
\*---------------------------------------------------------------------------*/

#ifndef richards_requests_H
#define richards_requests_H

#include "HashTable.H"
#include "argList.H"

namespace Foam
{
namespace richards
{

class requests
{
    const argList& args_;
    HashTable<string> options_;
    label count_ = 0;

public:

    //- Before the arguments are read
    static void addOption();

    explicit requests(const argList& args)
    :
        args_(args)
    {}

    //- Wait for a task; false if there is none to come. Collective.
    bool next();

    bool found(const word& option) const { return options_.found(option); }
    const string& operator[](const word& option) const { return options_[option]; }
};

} // End namespace richards
} // End namespace Foam

#endif
