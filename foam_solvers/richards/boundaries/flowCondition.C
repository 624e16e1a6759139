#include "flowCondition.H"
#include "Enum.H"
#include "addToRunTimeSelectionTable.H"

namespace Foam
{
namespace richards
{

defineTypeNameAndDebug(flowCondition, 0);
defineRunTimeSelectionTable(flowCondition, dictionary);


autoPtr<flowCondition> flowCondition::New
(
    const dictionary& dict,
    const patchReader& read
)
{
    return selectType(*dictionaryConstructorTablePtr_, dict)(dict, read);
}


namespace flowConditions
{

//- A condition whose value may change in time
class timed : public flowCondition
{
protected:

    const timeSeries series_;

public:

    explicit timed(const dictionary& dict)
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


//- A pressure head [m], plus the patch values of the field named by "profile"
class head : public timed
{
    scalarList profile_;

public:

    TypeName("head");

    head(const dictionary& dict, const patchReader& read)
    :
        timed(dict)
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


//- A flux into the domain [m/s]. What would raise the surface above maxHead
//  runs off; what would dry it below minHead is not drawn.
class flux : public timed
{
    const scalar minHead_, maxHead_;

public:

    TypeName("flux");

    flux(const dictionary& dict, const patchReader&)
    :
        timed(dict),
        minHead_(dict.getOrDefault<scalar>("minHead", -GREAT)),
        maxHead_(dict.getOrDefault<scalar>("maxHead", GREAT))
    {}

    virtual scalar setting(const timeStep& step) const
    {
        return series_.asRate(step);
    }

    virtual faceInflow inflow
    (
        const boundarySite& site,
        const label,
        const scalar value
    ) const
    {
        const faceInflow wanted = site.underFlux(value);

        if (maxHead_ < GREAT)
        {
            const faceInflow ponded = site.underHead(maxHead_);
            if (ponded.value < wanted.value)
            {
                return ponded;
            }
        }

        if (minHead_ > -GREAT && value < 0)
        {
            const faceInflow dried = site.underHead(minHead_);
            if (dried.value > wanted.value)
            {
                return dried.value < 0 ? dried : site.underFlux(0);
            }
        }

        return wanted;
    }
};

defineTypeNameAndDebug(flux, 0);
addToRunTimeSelectionTable(flowCondition, flux, dictionary);


//- Still water up to a level [m]. The faces above it are in equilibrium with
//  it, seep, or are closed.
class waterLevel : public timed
{
    enum aboveLevel { hydrostatic, seeping, closed };

    const aboveLevel above_;

public:

    TypeName("waterLevel");

    waterLevel(const dictionary& dict, const patchReader&)
    :
        timed(dict),
        above_
        (
            Enum<aboveLevel>
            ({
                {hydrostatic, "hydrostatic"},
                {seeping, "seepage"},
                {closed, "closed"}
            }).getOrDefault("above", dict, hydrostatic)
        )
    {}

    virtual faceInflow inflow
    (
        const boundarySite& site,
        const label,
        const scalar level
    ) const
    {
        const scalar depth = level - site.face().elevation;

        // A level on the face itself covers it, whatever the rounding
        if (depth > -1e-9 || above_ == hydrostatic)
        {
            return site.underHead(depth);
        }

        return above_ == seeping ? site.seeping() : site.underFlux(0);
    }
};

defineTypeNameAndDebug(waterLevel, 0);
addToRunTimeSelectionTable(flowCondition, waterLevel, dictionary);


//- Outflow under gravity alone, through the faces that look down
class freeDrainage : public flowCondition
{
public:

    TypeName("freeDrainage");

    freeDrainage(const dictionary&, const patchReader&)
    {}

    virtual faceInflow inflow(const boundarySite& site, label, scalar) const
    {
        return site.underGravity();
    }
};

defineTypeNameAndDebug(freeDrainage, 0);
addToRunTimeSelectionTable(flowCondition, freeDrainage, dictionary);


//- Open to the air: closed until the face saturates, then h = 0
class seepage : public flowCondition
{
public:

    TypeName("seepage");

    seepage(const dictionary&, const patchReader&)
    {}

    virtual faceInflow inflow(const boundarySite& site, label, scalar) const
    {
        return site.seeping();
    }
};

defineTypeNameAndDebug(seepage, 0);
addToRunTimeSelectionTable(flowCondition, seepage, dictionary);

} // End namespace flowConditions
} // End namespace richards
} // End namespace Foam
