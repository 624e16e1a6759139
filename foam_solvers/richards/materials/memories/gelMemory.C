#include "material.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{
namespace memories
{

//- A superabsorbent. Its state is the exposure E, with
//      dE/dt = max(0, (Se - threshold)/(1 - threshold))/time.
//  It is swollen by u = 1 - exp(-E), binds capacity*u, and multiplies the
//  conductivity by blocking^u.
class gel : public materialMemory
{
    const scalar capacity_, time_, threshold_, logBlocking_;

public:

    TypeName("gel");

    explicit gel(const dictionary& dict)
    :
        capacity_(dict.get<scalar>("capacity")),
        time_(dict.get<scalar>("time")),
        threshold_(dict.get<scalar>("threshold")),
        logBlocking_(std::log(dict.get<scalar>("blocking")))
    {}

    traced start(const traced&, const bool) const override { return 0; }

    bool accumulates() const override { return true; }

    scalar capacity() const override { return capacity_; }

    traced act
    (
        const material& one,
        const traced& before,
        const scalar time,
        materialResponse& response
    ) const override
    {
        const scalar least = one.residual() + (1 - one.residual())*threshold_;
        const traced wetness = lesser(response.saturation, 1) - least;

        // A clay may be above the threshold at any suction
        const traced suction = lesser(response.head, 0)/material::ovenDry;
        const traced reach = greater(1 - suction*suction, 0);
        const traced exposure =
            before + greater(wetness, 0)*reach*(time/(time_*(1 - least)));

        const scalar gone = std::expm1(-exposure.value);
        const traced swollen = exposure.chain(-gone, 1 + gone);
        const traced open = exponential(swollen*logBlocking_);
        response.bound = swollen*capacity_;
        response.wetting = response.wetting*open;
        response.drying = response.drying*open;
        return exposure;
    }
};

defineTypeNameAndDebug(gel, 0);
addToRunTimeSelectionTable(materialMemory, gel, dictionary);

} // End namespace memories
} // End namespace richards
} // End namespace Foam
