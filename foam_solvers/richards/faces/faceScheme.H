/*---------------------------------------------------------------------------*\
Description
    How the conductivity K on a face follows from its two sides, selected at run
    time. The two-point flow into the owner is

        shape*K*drive,    drive = (the neighbour's head) - (the owner's) + rise
\*---------------------------------------------------------------------------*/

#ifndef richards_faceScheme_H
#define richards_faceScheme_H

#include "mixture.H"
#include "selection.H"
#include "typeInfo.H"
#include "wetRegion.H"

namespace Foam
{
namespace richards
{

//- K [m/s], and the derivatives of K*drive by the two heads [m/s]
struct conduction
{
    scalar K;
    scalar byOwn;
    scalar byNei;

    static conduction of(const twoSided& K, const scalar drive)
    {
        return {K.value, drive*K.byOwn - K.value, drive*K.byNei + K.value};
    }
};


//- What a function gains by a link's K*drive, and by its ownShare
struct linkWorth
{
    scalar flow;
    scalar share;
};


class faceScheme
{
public:

    struct context
    {
        const cellGraph& graph;
        const porousMedium& medium;
        const mixture& mix;
        const UList<cellState>& state;
    };

protected:

    const cellGraph& graph_;
    const porousMedium& medium_;
    const mixture& mix_;
    const UList<cellState>& state_;

public:

    static constexpr label batchSize = 192;

    TypeName("faceScheme");

    declareRunTimeSelectionTable
    (
        autoPtr,
        faceScheme,
        context,
        (const context& given),
        (given)
    );

    explicit faceScheme(const context& given)
    :
        graph_(given.graph),
        medium_(given.medium),
        mix_(given.mix),
        state_(given.state)
    {}

    //- The one that "faceConductivity" names
    static autoPtr<faceScheme> New(const dictionary& numerics, const context&);

    virtual ~faceScheme() = default;

    scalar drive(const link& face) const
    {
        return state_[face.nei].h - state_[face.own].h + face.rise;
    }

    //- Of a link, with its index in the graph
    virtual conduction across(const link& face, const label index) const = 0;

    //- The same of up to batchSize links at once. It also sets the share of the
    //  resistance that lies in the owner, wherever that is not its share of the way.
    virtual void acrossEach
    (
        const UList<link>& faces,
        const label* indices,
        conduction* through,
        twoSided* ownShares
    ) const
    {
        forAll(faces, i)
        {
            through[i] = across(faces[i], indices[i]);
        }
    }

    //- K between two saturated cells, for flow from the owner or to it
    virtual scalar saturated
    (
        const link& face,
        const scalar own,
        const scalar nei,
        const bool fromOwner
    ) const = 0;

    //- Of a boundary face that holds a head; byNei is by that head
    virtual conduction toHead(const boundaryFace&, const scalar head) const = 0;


    // Derivatives by the weights and the densities, added to a sensitivity

        //- Of the links of a region
        virtual void addSensitivity
        (
            const wetRegion& region,
            const UList<linkWorth>& worth,
            scalarList& sensitivity
        ) const = 0;

        //- Of worth*K*drive of a boundary face
        virtual void addSensitivity
        (
            const boundaryFace& face,
            const scalar head,
            const scalar worth,
            scalarList& sensitivity
        ) const = 0;
};

} // End namespace richards
} // End namespace Foam

#endif
