/*---------------------------------------------------------------------------*\
Description
    What acts on one patch during one phase, selected at run time.

    A condition only chooses what drives the flow through each face. The flow
    and its derivatives come from boundarySite, for every condition alike.
\*---------------------------------------------------------------------------*/

#ifndef richards_flowCondition_H
#define richards_flowCondition_H

#include "boundarySite.H"
#include "selection.H"
#include "timeSeries.H"
#include "typeInfo.H"

#include <functional>

namespace Foam
{
namespace richards
{

class flowCondition
{
public:

    //- Reads this patch's values from the field of a given name
    typedef std::function<scalarList(const word&)> patchReader;

    TypeName("flowCondition");

    declareRunTimeSelectionTable
    (
        autoPtr,
        flowCondition,
        dictionary,
        (const dictionary& dict, const patchReader& read),
        (dict, read)
    );

    static autoPtr<flowCondition> New
    (
        const dictionary& dict,
        const patchReader& read
    );

    virtual ~flowCondition() = default;

    virtual List<breakpoint> breakpoints() const { return List<breakpoint>(); }

    //- The value in force during a step, the same for every face
    virtual scalar setting(const timeStep&) const { return 0; }

    virtual faceInflow inflow
    (
        const boundarySite& site,
        const label face,
        const scalar setting
    ) const = 0;
};


//- A condition whose value may change in time
class timedCondition : public flowCondition
{
protected:

    const timeSeries series_;

public:

    explicit timedCondition(const dictionary& dict)
    :
        series_(dict)
    {}

    virtual List<breakpoint> breakpoints() const
    {
        return series_.breakpoints();
    }

    virtual scalar setting(const timeStep& step) const
    {
        return series_.atEnd(step);
    }
};

} // End namespace richards
} // End namespace Foam

#endif
