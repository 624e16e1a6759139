/*---------------------------------------------------------------------------*\
Description
    A boundary face with the state of its cell: what would flow in through it
    under a given flux, a given head or gravity alone.
\*---------------------------------------------------------------------------*/

#ifndef richards_boundarySite_H
#define richards_boundarySite_H

#include "faceScheme.H"
#include "outflowLimit.H"

namespace Foam
{
namespace richards
{

//- The flow into the domain through one face, and what drives it
struct faceInflow
{
    enum driver { prescribed, head, gravity };

    driver by;
    scalar boundaryHead;    // [m]
    scalar value;           // [m3/s]
    scalar slope;           // by the cell's head [m2/s]

    //- Whether the state decides what drives it, as on a seepage face
    bool switches;

    //- Under a head: how the value follows from its parts
    outflowLimit::slopes parts;

    //- Under a head: the two-point flow's derivative by it [m2/s]
    scalar byHead;

    //- Whether it takes less than is offered, and what runs off then [m3/s]
    bool overflows;
    scalar runOff;

    faceInflow(const driver kind = prescribed, const scalar inflow = 0)
    :
        by(kind),
        boundaryHead(0),
        value(inflow),
        slope(0),
        switches(false),
        parts{1, 0, 0},
        byHead(0),
        overflows(false),
        runOff(0)
    {}

    faceInflow switching() const
    {
        faceInflow flow(*this);
        flow.switches = true;
        return flow;
    }
};


class boundarySite
{
public:

    //- What a skewed face adds to the two-point flow under a head
    struct skew
    {
        scalar cross;   // [m3/s]
        sloped supply;  // see outflowLimit.H [m/s]
    };

private:

    const faceScheme::context& at_;
    const faceScheme& scheme_;
    const boundaryFace& face_;
    const bool exactSlope_;
    const skew* skew_;

    //- For each unit of one material's relative conductivity [m3/s]
    scalar drainage(const material& one) const
    {
        const scalar down = face_.normal & one.K0() & at_.graph.up();
        return face_.area*min(down, scalar(0));
    }

public:

    //- Without exactSlope, slopes leave out the change of the conductivity
    boundarySite
    (
        const faceScheme::context& at,
        const faceScheme& scheme,
        const boundaryFace& face,
        const bool exactSlope,
        const skew* correction = nullptr
    )
    :
        at_(at),
        scheme_(scheme),
        face_(face),
        exactSlope_(exactSlope),
        skew_(correction)
    {}

    const boundaryFace& face() const { return face_; }

    //- The face's area as seen from above; none if it looks down [m2]
    scalar planArea() const
    {
        const vector& up = at_.graph.up();
        const scalar cosine = magSqr(up) ? face_.normal & up : face_.normal.z();

        return face_.area*max(cosine, scalar(0));
    }

    //- Of a given inflow [m3/s]
    faceInflow underInflow(const scalar inflow) const
    {
        return faceInflow(faceInflow::prescribed, inflow);
    }

    faceInflow underHead(const scalar head) const;

    faceInflow underGravity() const;

    //- Outflow where the face is saturated, else none
    faceInflow seeping() const
    {
        const faceInflow flow = underHead(0);
        return (flow.value < 0 ? flow : underInflow(0)).switching();
    }

    //- Add the derivatives of worth*(its two-point part) by the weights
    void addSensitivity
    (
        const faceInflow& flow,
        const scalar worth,
        scalarList& sensitivity
    ) const;
};

} // End namespace richards
} // End namespace Foam

#endif
