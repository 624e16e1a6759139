#include "flowFunction.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace flowFunctions
{

//- The accounts' totals, by "weights { inflow.inlet 1; runOff.inlet 1; ... }".
//  One that this case does not keep is zero.
class accountSum : public flowFunction
{
public:

    TypeName("accountSum");

    accountSum(const dictionary& dict, const context& given)
    :
        flowFunction(given)
    {
        forAll(accountWeights, i)
        {
            accountWeights[i] = dict.subDict("weights").getOrDefault<scalar>
            (
                given.accounts.title(i), 0
            );
        }
    }
};

defineTypeNameAndDebug(accountSum, 0);
addToRunTimeSelectionTable(flowFunction, accountSum, dictionary);

} // End namespace flowFunctions
} // End namespace richards
} // End namespace Foam
