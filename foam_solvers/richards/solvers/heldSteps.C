#include "heldSteps.H"
#include "DynamicList.H"

#include <fstream>
#include <sstream>

Foam::List<Foam::scalarList> Foam::richards::readHeldSteps(const fileName& path)
{
    std::ifstream file(path);
    List<scalarList> phases;
    DynamicList<scalar> ends;

    for (std::string line; std::getline(file, line);)
    {
        std::istringstream columns(line);
        label phase;
        scalar end;

        if (line.empty() || line[0] == '#')
        {
            continue;
        }

        const bool read = bool(columns >> phase >> end);
        if (read && phase == phases.size() + 1)
        {
            phases.append(scalarList(ends));
            ends.clear();
        }

        const bool rises = ends.empty() || end >= ends.last();
        if (!read || phase != phases.size() || !rises)
        {
            FatalErrorInFunction
                << "In " << path << ", expected the next phase and time, not '"
                << line << "'" << exit(FatalError);
        }

        ends.append(end);
    }

    if (ends.empty())
    {
        FatalErrorInFunction
            << "Cannot read any steps from " << path << exit(FatalError);
    }
    phases.append(scalarList(ends));

    return phases;
}
