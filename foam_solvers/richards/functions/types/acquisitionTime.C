#include "flowFunction.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace flowFunctions
{

//- The longest of the doses in the phase that "dose" names [s]
class acquisitionTime : public flowFunction
{
    const label dose_;

public:

    TypeName("acquisitionTime");

    acquisitionTime(const dictionary& dict, const context& given)
    :
        flowFunction(given),
        dose_(given.phaseNames.find(dict.get<word>("dose")))
    {}

    timedValue timed(const UList<acquisitionClock>& clocks) const override
    {
        timedValue longest;
        for (const acquisitionClock& clock : clocks)
        {
            if (clock.phase() == dose_ && clock.time().value > longest.value)
            {
                longest = clock.time();
            }
        }
        return longest;
    }
};

defineTypeNameAndDebug(acquisitionTime, 0);
addToRunTimeSelectionTable(flowFunction, acquisitionTime, dictionary);

} // End namespace flowFunctions
} // End namespace richards
} // End namespace Foam
