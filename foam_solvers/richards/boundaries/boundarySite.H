/*---------------------------------------------------------------------------*\
Description
    A boundary face with the state of its cell: what would flow in through it
    under a given flux, a given head or gravity alone.
\*---------------------------------------------------------------------------*/

#ifndef richards_boundarySite_H
#define richards_boundarySite_H

#include "cellGraph.H"
#include "porousMedium.H"

namespace Foam
{
namespace richards
{

//- How the conductivity on a face follows from its two sides
enum class faceScheme
{
    linear,
    upwind,
    integral
};


//- The flow into the domain through one face, and what drives it
struct faceInflow
{
    enum driver { prescribed, head, gravity };

    driver by;
    scalar boundaryHead;    // [m]
    scalar value;           // [m3/s]
    scalar slope;           // by the cell's head [m2/s]
};


class boundarySite
{
    const porousMedium& medium_;
    const boundaryFace& face_;
    const scalar h_;
    const faceScheme scheme_;
    const bool exactSlope_;

    //- Relative, on the face, with a given head there
    sloped conductivityAt
    (
        const scalar head,
        const bool inwards,
        const material& one
    ) const;

    faceInflow mixed(faceInflow flow) const;

public:

    //- Without exactSlope, slopes leave out the change of the conductivity
    boundarySite
    (
        const porousMedium& medium,
        const boundaryFace& face,
        const scalar h,
        const faceScheme scheme,
        const bool exactSlope
    )
    :
        medium_(medium),
        face_(face),
        h_(h),
        scheme_(scheme),
        exactSlope_(exactSlope)
    {}

    const boundaryFace& face() const { return face_; }

    faceInflow underFlux(const scalar flux) const
    {
        return {faceInflow::prescribed, 0, flux*face_.area, 0};
    }

    faceInflow underHead(const scalar head) const
    {
        return mixed({faceInflow::head, head, 0, 0});
    }

    faceInflow underGravity() const
    {
        return mixed({faceInflow::gravity, 0, 0, 0});
    }

    //- Outflow where the face is saturated, else none
    faceInflow seeping() const
    {
        const faceInflow flow = underHead(0);
        return flow.value < 0 ? flow : underFlux(0);
    }

    //- The inflow for each unit of one material's density
    sloped perDensity(const faceInflow& flow, const material& one) const;
};

} // End namespace richards
} // End namespace Foam

#endif
