#include "requests.H"
#include "Pstream.H"
#include "UIPstream.H"
#include "UOPstream.H"

#include <iostream>
#include <sstream>
#include <unistd.h>

namespace Foam
{
namespace richards
{
namespace
{

//- The master's next line, or none. The other ranks sleep until it comes: in a
//  broadcast they would spin on the cores that another application needs.
std::string nextLine()
{
    char line[4096] = {0};
    if (Pstream::master())
    {
        std::cin.getline(line, sizeof(line));
        for (label rank = 1; rank < Pstream::nProcs(); ++rank)
        {
            UOPstream::write(Pstream::commsTypes::scheduled, rank, line, sizeof(line));
        }
        return line;
    }

    const label request = Pstream::nRequests();
    UIPstream::read(Pstream::commsTypes::nonBlocking, 0, line, sizeof(line));
    while (!Pstream::finishedRequest(request))
    {
        usleep(500);
    }
    Pstream::waitRequests(request);
    return line;
}

} // End anonymous namespace


void requests::addOption()
{
    argList::addBoolOption("serve", "Stay, and take tasks from the input");
}


bool requests::next()
{
    if (!args_.found("serve"))
    {
        options_ = args_.options();
        return count_++ == 0;
    }

    if (count_++)
    {
        // Every rank has written its files by then
        returnReduce(true, andOp<bool>());
        std::cout.flush();
        if (Pstream::master())
        {
            std::cerr<< "Ready" << std::endl;
        }
    }

    // "solve", and then options like those of the command line
    std::istringstream line(nextLine());
    std::string item, option;
    const bool isTask = bool(line >> item);
    options_.clear();
    while (line >> item)
    {
        option = item[0] == '-' ? item.substr(1) : option;
        options_.set(option, item[0] == '-' ? "" : item);
    }
    return isTask;
}

} // End namespace richards
} // End namespace Foam
