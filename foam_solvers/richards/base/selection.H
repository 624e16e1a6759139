/*---------------------------------------------------------------------------*\
Description
    Choices made by name in a dictionary, with an error that lists them.
\*---------------------------------------------------------------------------*/

#ifndef richards_selection_H
#define richards_selection_H

#include "dictionary.H"
#include "runTimeSelectionTables.H"

namespace Foam
{
namespace richards
{

//- The constructor in a run-time selection table that an entry names
template<class Table>
typename Table::mapped_type selectType
(
    const Table& table,
    const dictionary& dict,
    const word& entry = "type"
)
{
    const word type(dict.get<word>(entry));

    if (!table.found(type))
    {
        FatalIOErrorInFunction(dict)
            << "Unknown " << entry << ' ' << type << ". Use one of "
            << table.sortedToc() << exit(FatalIOError);
    }

    return table[type];
}

} // End namespace richards
} // End namespace Foam

#endif
