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

//- The constructor in a run-time selection table that the entry "type" names
template<class Table>
typename Table::mapped_type selectType
(
    const Table& table,
    const dictionary& dict
)
{
    const word type(dict.get<word>("type"));

    if (!table.found(type))
    {
        FatalIOErrorInFunction(dict)
            << "Unknown type " << type << ". Use one of "
            << table.sortedToc() << exit(FatalIOError);
    }

    return table[type];
}

} // End namespace richards
} // End namespace Foam

#endif
