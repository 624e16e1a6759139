/*---------------------------------------------------------------------------*\
Description
    The volumes that a solve keeps books on, beside the liquid in the cells. The
    first are the patches' inflows, in the order of the graph.
\*---------------------------------------------------------------------------*/

#ifndef richards_accountList_H
#define richards_accountList_H

#include "DynamicList.H"
#include "wordList.H"

namespace Foam
{
namespace richards
{

struct account
{
    enum kindName { inflow, sink, runOff, pond, gel };

    word name;
    kindName kind;

    //- What one unit of it adds to the liquid in the cells
    scalar sign() const { return kind == inflow ? 1 : kind == sink ? -1 : 0; }

    //- Whether it is liquid that is there, and not liquid that has passed
    bool isStock() const { return kind == pond || kind == gel; }

    //- The others follow from these, and need no error control of their own
    bool isControlled() const { return kind != runOff && kind != pond; }
};

class accountList : public DynamicList<account>
{
public:

    //- Or -1
    label find(const word& name, const account::kindName kind) const
    {
        forAll(*this, i)
        {
            if ((*this)[i].name == name && (*this)[i].kind == kind)
            {
                return i;
            }
        }
        return -1;
    }

    //- The index of an account, which is added if need be
    label open(const word& name, const account::kindName kind)
    {
        if (find(name, kind) < 0)
        {
            append(account{name, kind});
        }
        return find(name, kind);
    }

    //- As files and functions name it
    word title(const label i) const
    {
        const char* const prefixes[] = {"inflow.", "", "runOff.", "ponded.", ""};
        return prefixes[(*this)[i].kind] + (*this)[i].name;
    }
};

} // End namespace richards
} // End namespace Foam

#endif
