/*---------------------------------------------------------------------------*\
Description
    Effective saturation as a function of the head, selected at run time.

    A law gives values only. It is sampled once, and the derivatives are those
    of the table (see material.H).
\*---------------------------------------------------------------------------*/

#ifndef richards_retentionLaw_H
#define richards_retentionLaw_H

#include "selection.H"
#include "typeInfo.H"

namespace Foam
{
namespace richards
{

class retentionLaw
{
public:

    TypeName("retentionLaw");

    declareRunTimeSelectionTable
    (
        autoPtr,
        retentionLaw,
        dictionary,
        (const dictionary& dict),
        (dict)
    );

    static autoPtr<retentionLaw> New(const dictionary& dict);

    virtual ~retentionLaw() = default;

    //- From 0 to 1, for a head [m] below zero
    virtual scalar effectiveSaturation(const scalar h) const = 0;

    //- Mualem's integral of dSe/|h| up to this head, relative to its whole
    virtual scalar mualemIntegral(const scalar h) const;
};

} // End namespace richards
} // End namespace Foam

#endif
