#include "flowCondition.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace flowConditions
{

//- A pressure head [m], plus the patch values of the field named by "profile"
class head : public timedCondition
{
    scalarList profile_;

public:

    TypeName("head");

    head(const dictionary& dict, const patchReader& read)
    :
        timedCondition(dict)
    {
        if (dict.found("profile"))
        {
            profile_ = read(dict.get<word>("profile"));
        }
    }

    virtual faceInflow inflow
    (
        const boundarySite& site,
        const label face,
        const scalar value
    ) const
    {
        return site.underHead(value + (profile_.empty() ? 0 : profile_[face]));
    }
};

defineTypeNameAndDebug(head, 0);
addToRunTimeSelectionTable(flowCondition, head, dictionary);

} // End namespace flowConditions
} // End namespace richards
} // End namespace Foam
