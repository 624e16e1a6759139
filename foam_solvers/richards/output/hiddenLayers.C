#include "hiddenLayers.H"
#include "polyMesh.H"

#include <algorithm>

namespace Foam
{
namespace richards
{
namespace
{

//- The way straight through a layer, from the face at which it is entered
class layerCrossing
{
    const cellGraph& graph_;
    const porousMedium& medium_;
    const faceScheme& scheme_;

    //- For each area: the layer's own, and the scheme's error each way [s]
    scalar resistance_ = 0;
    scalar error_[2] = {0, 0};

    scalar K0(const label cell, const label index) const
    {
        const vector& normal = graph_.normals()[index];
        return normal & medium_.K0(cell) & normal;
    }

    //- Take in a link of a cell of the layer. Returns the cell's half of it.
    scalar cross(const label cell, const label index, const bool entering)
    {
        const link& face = graph_.links()[index];
        const scalar own = K0(face.own, index), nei = K0(face.nei, index);
        const scalar length =
            mag(graph_.mesh().faceAreas()[graph_.face(index)])/face.shape;
        const scalar halves[2] =
            {length*(1 - face.weight)/own, length*face.weight/nei};
        const bool owns = face.own == cell;

        for (label way = 0; way < 2 && (owns ? own < nei : nei < own); ++way)
        {
            const bool fromOwner = (owns != entering) != bool(way);

            error_[way] +=
                length/scheme_.saturated(face, own, nei, fromOwner)
              - halves[0] - halves[1];
        }

        return halves[!owns];
    }

    scalar error() const { return max(mag(error_[0]), mag(error_[1])); }

public:

    layerCrossing(const cellGraph& g, const porousMedium& m, const faceScheme& s)
    :
        graph_(g),
        medium_(m),
        scheme_(s)
    {}

    //- 0 if the layer is thick, or goes on into another rank
    scalar relativeError(label cell, label index)
    {
        const label n = medium_.materials().size();
        const scalar* rho = medium_.densities(cell);
        const scalar way = graph_.links()[index].own == cell ? -1 : 1;
        const vector onward = way*graph_.normals()[index];

        scalar half = cross(cell, index, true);

        while (cell < graph_.nCells() && resistance_ < 100*error())
        {
            scalar best = 0.5;
            label next = -1;

            graph_.forLinks
            (
                cell,
                [&](const label one, const label other)
                {
                    const scalar cosine =
                        (graph_.links()[one].own == cell ? 1 : -1)
                       *(graph_.normals()[one] & onward);

                    if (cosine > best)
                    {
                        best = cosine;
                        index = one;
                        next = other;
                    }
                }
            );

            resistance_ += half + (next < 0 ? half : cross(cell, index, false));

            if (next < 0 || !std::equal(rho, rho + n, medium_.densities(next)))
            {
                return error()/resistance_;
            }

            cell = next;
            half = cross(cell, index, true);
        }

        return 0;
    }
};

} // End anonymous namespace


scalarList resistanceErrors
(
    const cellGraph& graph,
    const porousMedium& medium,
    const faceScheme& scheme
)
{
    const label n = medium.materials().size();
    scalarList errors(n, Zero);

    forAll(graph.links(), index)
    {
        const link& face = graph.links()[index];
        const scalar* own = medium.densities(face.own);

        if (std::equal(own, own + n, medium.densities(face.nei)))
        {
            continue;
        }

        for (const label cell : {face.own, face.nei})
        {
            const scalar* rho = medium.densities(cell);
            scalar& worst = errors[std::max_element(rho, rho + n) - rho];

            worst = max
            (
                worst,
                layerCrossing(graph, medium, scheme).relativeError(cell, index)
            );
        }
    }

    for (scalar& error : errors)
    {
        reduce(error, maxOp<scalar>());
    }

    return errors;
}

} // End namespace richards
} // End namespace Foam
