#include "conductivityLaw.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace conductivityLaws
{

//- K/K0 = Se^l (Mualem's integral)^2
class mualem : public conductivityLaw
{
    const scalar l_;

public:

    TypeName("mualem");

    explicit mualem(const dictionary& dict)
    :
        l_(dict.getOrDefault<scalar>("l", 0.5))
    {}

    virtual scalar relative(const state& at) const
    {
        const scalar squared = sqr(at.retention.mualemIntegral(at.h));
        return squared > 0 ? std::pow(at.effectiveSaturation, l_)*squared : 0;
    }
};

defineTypeNameAndDebug(mualem, 0);
addToRunTimeSelectionTable(conductivityLaw, mualem, dictionary);

} // End namespace conductivityLaws
} // End namespace richards
} // End namespace Foam
