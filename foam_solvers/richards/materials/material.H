/*---------------------------------------------------------------------------*\
Description
    One porous material, with its laws tabulated as monotone cubics.

    Values, slopes and the integral of the conductivity all come from the same
    polynomials, so Newton's Jacobian and the adjoint are exact for the curves
    that are really used, and every law costs the same few multiplications.
\*---------------------------------------------------------------------------*/

#ifndef richards_material_H
#define richards_material_H

#include "dictionary.H"
#include "scalarList.H"
#include "suctionGrid.H"
#include "vector.H"

namespace Foam
{
namespace richards
{

//- A value with its derivative by the head
struct sloped
{
    scalar value;
    scalar slope;
};


//- A value with its derivatives by the heads on the two sides of a face
struct twoSided
{
    scalar value;
    scalar byOwn;
    scalar byNei;
};


//- A cubic in the position within one interval of the suction grid
struct cubic
{
    scalar c0, c1, c2, c3;

    sloped operator()(const suctionGrid::position& at) const
    {
        const scalar t = at.t;
        return
        {
            c0 + t*(c1 + t*(c2 + t*c3)),
            (c1 + t*(2*c2 + t*3*c3))*at.dtdh
        };
    }

    //- From the start of the interval to t
    scalar integral(const scalar t) const
    {
        return t*(c0 + t*(c1/2 + t*(c2/3 + t*c3/4)));
    }
};


class material
{
public:

    struct sample
    {
        sloped saturation;      // with the specific storage where h > 0
        sloped conductivity;    // relative
    };

private:

    struct interval
    {
        cubic saturation;
        cubic conductivity;
    };

    word name_;
    scalar porosity_;

    //- Saturated conductivity along x, y and z [m/s]
    vector K0_;

    //- Specific storage over porosity [1/m]
    scalar compressibility_;

    List<interval> table_;

    //- Integral of the relative conductivity from the dry end to each node [m]
    scalarList nodePotential_;

    scalar potential(const scalar h) const;

public:

    //- Construct from an entry of materialProperties. cellHeight [m] sets how
    //  far a conductivity with a cusp at saturation is rounded.
    material(const word& name, const dictionary& dict, const scalar cellHeight);

    const word& name() const { return name_; }
    scalar porosity() const { return porosity_; }
    const vector& K0() const { return K0_; }

    sample saturated(const scalar h) const
    {
        const scalar storage = h > 0 ? compressibility_ : 0;
        return
        {
            {table_[0].saturation.c0 + storage*h, storage},
            {table_[0].conductivity.c0, 0}
        };
    }

    sample unsaturated(const suctionGrid::position& at) const
    {
        const interval& curves = table_[at.interval];
        return {curves.saturation(at), curves.conductivity(at)};
    }

    sample operator()(const scalar h) const
    {
        return
            h < suctionGrid::wettestHead
          ? unsaturated(suctionGrid::position(h))
          : saturated(h);
    }

    //- The mean of the relative conductivity over the heads between two
    twoSided meanConductivity(const scalar hOwn, const scalar hNei) const;
};

} // End namespace richards
} // End namespace Foam

#endif
