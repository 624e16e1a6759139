/*---------------------------------------------------------------------------*\
Description
    A condition that offers liquid, or asks for it. What would raise the surface
    above maxHead runs off; what would dry it below minHead is not drawn.
\*---------------------------------------------------------------------------*/

#ifndef richards_supplyCondition_H
#define richards_supplyCondition_H

#include "flowCondition.H"

namespace Foam
{
namespace richards
{

class supplyCondition : public timedCondition
{
public:

    // GREAT in size where there is none [m]
    const scalar minHead;
    const scalar maxHead;

    explicit supplyCondition(const dictionary& dict)
    :
        timedCondition(dict),
        minHead(dict.getOrDefault<scalar>("minHead", -GREAT)),
        maxHead(dict.getOrDefault<scalar>("maxHead", GREAT))
    {}

    //- Whether liquid may stand on the surface (see pondTerm.H)
    virtual bool ponds() const = 0;

    //- Whether the setting is for the whole patch [m3/s], which has one pond
    virtual bool isPoured() const { return false; }

    //- The area that a face's share is counted by [m2]
    virtual scalar area(const boundarySite& site) const = 0;

    scalar setting(const timeStep& step) const override
    {
        return series_.asRate(step);
    }

    //- The wanted inflow [m3/s], or as much outflow as minHead allows
    faceInflow drawing(const boundarySite& site, const scalar wanted) const;

    //- Without a pond
    faceInflow inflow(const boundarySite&, label, scalar setting) const override;
};

} // End namespace richards
} // End namespace Foam

#endif
