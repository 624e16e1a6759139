#include "cellSink.H"
#include "addToRunTimeSelectionTable.H"
#include "boxShares.H"
#include "polyMesh.H"

namespace Foam
{
namespace richards
{
namespace cellSinks
{

//- Takes what would raise the head above "head", through a conductance far
//  above that of any face. It acts in the cells that lie in its box by at least
//  half as much as any does, so that a pipe thinner than a cell has one.
class drain : public cellSink
{
    static constexpr scalar stiffness = 1e3;

    const scalar head_;

    //- [m2/s]
    scalarList conductances_;

public:

    TypeName("drain");

    drain(const dictionary& dict, const cellGraph& graph, const porousMedium& medium)
    :
        head_(dict.get<scalar>("head"))
    {
        const scalarField shares(boxShares(graph.mesh(), readBox(dict)));
        const scalar most = gMax(shares);
        if (most < 1e-12)
        {
            FatalErrorInFunction
                << "system/flowDict: " << dict.get<string>("entry").c_str()
                << ": its box holds no part of the mesh. Move or enlarge it"
                << exit(FatalError);
        }

        scalar K0 = 0;
        for (const material& one : medium.materials())
        {
            K0 = max(K0, one.largestK0());
        }

        DynamicList<label> inside;
        DynamicList<scalar> conductances;
        forAll(shares, cell)
        {
            if (shares[cell] > 0.499*most)
            {
                scalar shape = 0;
                graph.forLinks
                (
                    cell,
                    [&](const label i, label) { shape += graph.links()[i].shape; }
                );
                inside.append(cell);
                conductances.append
                (
                    stiffness*K0*(shape > 0 ? shape : cbrt(graph.volumes()[cell]))
                );
            }
        }
        cells = inside;
        conductances_ = conductances;
    }

    sloped outflow(const label i, const scalar h, const scalar) const override
    {
        const scalar slope = h > head_ ? conductances_[i] : 0;
        return {slope*(h - head_), slope};
    }
};

defineTypeNameAndDebug(drain, 0);
addToRunTimeSelectionTable(cellSink, drain, dictionary);

} // End namespace cellSinks
} // End namespace richards
} // End namespace Foam
