#include "crossFlow.H"
#include "bitSet.H"
#include "polyMesh.H"

namespace Foam
{
namespace richards
{
namespace
{

//- A lean below this is the rounding of a mesh's points
constexpr scalar leastLean = 1e-4;


vector conormal(const symmTensor& K0, const vector& normal)
{
    return (K0 & normal)/(normal & K0 & normal);
}

} // End anonymous namespace


crossFlow::side crossFlow::linkSide
(
    const label cell,
    const label index,
    const label other
) const
{
    const link& face = graph_.links()[index];
    const bool owns = face.own == cell;

    side one{};
    one.index = index;
    one.other = other;
    one.way = owns ? 1 : -1;
    one.area = mag(graph_.mesh().faceAreas()[graph_.face(index)]);
    one.normal = one.way*graph_.normals()[index];

    const scalar distance = one.area/face.shape;
    const scalar a = distance*(owns ? 1 - face.weight : face.weight);
    const vector d = one.way*graph_.span(index);
    const symmTensor K0 = at_.medium.K0(cell);

    one.kappa = one.normal & K0 & one.normal;
    one.weight = one.area*one.kappa*max(a, 0.05*distance);
    one.perFlow = 1/(one.area*one.kappa);
    one.nu = conormal(K0, one.normal);
    one.lean = one.area*one.kappa*(d/distance - one.nu);

    const symmTensor beyond = at_.medium.K0(other);
    one.nuBeyond = conormal(beyond, one.normal);
    one.beyond = (distance/a - 1)/(one.normal & beyond & one.normal);
    one.reach = d/a - (distance/a - 1)*one.nuBeyond;

    return one;
}


crossFlow::side crossFlow::boundarySide(const label face) const
{
    const polyMesh& mesh = graph_.mesh();

    side one{};
    one.index = -1 - (face - mesh.nInternalFaces());
    one.other = mesh.faceOwner()[face];
    one.way = 1;
    one.area = mag(mesh.faceAreas()[face]);
    one.normal = mesh.faceAreas()[face]/one.area;

    const vector r = mesh.faceCentres()[face] - mesh.cellCentres()[one.other];
    const scalar a = normalDistance(one.normal, r);
    const symmTensor K0 = at_.medium.K0(one.other);

    one.kappa = one.normal & K0 & one.normal;
    one.weight = one.area*one.kappa*a;
    one.perFlow = 1/(one.area*one.kappa);
    one.nu = conormal(K0, one.normal);
    one.lean = one.area*one.kappa*(r/a - one.nu);
    one.reach = r/a;

    return one;
}


bool crossFlow::leans(const side& one) const
{
    // The sensitivities must know what another material would do
    const vector way = one.lean*one.perFlow + one.nu;
    for (const material& any : at_.medium.materials())
    {
        if (mag(way - conormal(any.K0(), one.normal)) > leastLean)
        {
            return true;
        }
    }

    return false;
}


crossFlow::crossFlow
(
    const flowProblem& problem,
    const faceScheme::context& at,
    const faceScheme& scheme,
    const wetRegion& region
)
:
    at_(at),
    graph_(at.graph),
    scheme_(scheme),
    region_(region),
    links_(graph_.links().size(), linkState{}),
    opening_(graph_.mesh().nBoundaryFaces(), -1),
    thinness_(graph_.nWithGhosts(), Zero),
    supply_(thinness_.size(), sloped{0, 0}),
    time_(0),
    limitedFlow_(Zero)
{
    const polyMesh& mesh = graph_.mesh();

    bitSet opens(mesh.nFaces());
    for (const flowPhase& phase : problem.phases)
    {
        for (const label patch : phase.patches)
        {
            for (const boundaryFace& face : graph_.patchFaces(patch))
            {
                opens.set(face.face);
            }
        }
    }

    List<DynamicList<label, 4>> walls(graph_.nCells());
    for (const polyPatch& patch : mesh.boundaryMesh())
    {
        for (label i = 0; i < patch.size() && !patch.coupled(); ++i)
        {
            if (mag(mesh.faceAreas()[patch.start() + i]) > ROOTVSMALL)
            {
                walls[patch.faceCells()[i]].append(patch.start() + i);
            }
        }
    }

    for (label cell = 0; cell < graph_.nCells(); ++cell)
    {
        const label start = sides_.size();
        bool skewed = false;

        graph_.forLinks
        (
            cell,
            [&](const label index, const label other)
            {
                sides_.append(linkSide(cell, index, other));
                skewed = skewed || leans(sides_.last());
            }
        );
        for (const label face : walls[cell])
        {
            if (opens.test(face))
            {
                sides_.append(boundarySide(face));
                skewed = skewed || leans(sides_.last());
            }
        }
        const label end = sides_.size();
        symmTensor ofWalls(Zero);
        for (const label face : walls[cell])
        {
            if (!opens.test(face))
            {
                sides_.append(boundarySide(face));
                sides_.last().fitted = sides_.last().weight;
                ofWalls += sides_.last().weight*sqr(sides_.last().nu);
            }
        }

        for (label i = start; i < sides_.size(); ++i)
        {
            const side& one = sides_[i];
            const label face =
                one.index < 0
              ? mesh.nInternalFaces() - 1 - one.index
              : graph_.face(one.index);
            const vector r = mesh.faceCentres()[face] - mesh.cellCentres()[cell];

            thinness_[cell] = max(thinness_[cell], 1/normalDistance(one.normal, r));
            if (skewed && one.index >= 0)
            {
                links_[one.index].skewed = true;
            }
        }

        if (skewed)
        {
            cells_.append
            (
                skewedCell
                {
                    cell, start, end, sides_.size(), ofWalls, Zero, Zero, Zero, Zero
                }
            );
        }
        else
        {
            sides_.setSize(start);
        }
    }

    slopes_.setSize(sides_.size());
    forAll(sides_, i)
    {
        slopes_[i] = {sides_[i].index < 0 ? -1 : sides_[i].other, Zero, Zero};
    }

    graph_.exchange(thinness_);
    forAll(links_, index)
    {
        links_[index].area = mag(mesh.faceAreas()[graph_.face(index)]);
    }

    const label firstGhostLink = links_.size() - graph_.nGhosts();
    scalarList skewedBeyond(graph_.nGhosts());
    forAll(skewedBeyond, ghost)
    {
        skewedBeyond[ghost] = links_[firstGhostLink + ghost].skewed;
    }
    graph_.swap(skewedBeyond.data());
    forAll(skewedBeyond, ghost)
    {
        links_[firstGhostLink + ghost].skewed |= skewedBeyond[ghost] > 0;
    }
}


autoPtr<crossFlow> crossFlow::New
(
    const flowProblem& problem,
    const faceScheme::context& at,
    const faceScheme& scheme,
    const wetRegion& region
)
{
    // A first look that stores nothing, so that an orthogonal mesh pays nothing
    const polyMesh& mesh = at.graph.mesh();
    const bool isotropic = at.medium.isotropic();
    bool skewed = false;

    const auto inspect = [&](const vector& normal, const vector& r)
    {
        const scalar a = normal & r;

        for (const material& any : at.medium.materials())
        {
            const vector nu = isotropic ? normal : conormal(any.K0(), normal);
            skewed = skewed || magSqr(r - a*nu) > sqr(leastLean*a);

            if (isotropic)
            {
                break;
            }
        }
    };

    forAll(at.graph.links(), index)
    {
        inspect(at.graph.normals()[index], at.graph.span(index));
    }
    for (const flowPhase& phase : problem.phases)
    {
        for (const label patch : phase.patches)
        {
            for (const boundaryFace& face : at.graph.patchFaces(patch))
            {
                inspect
                (
                    face.normal,
                    mesh.faceCentres()[face.face] - mesh.cellCentres()[face.cell]
                );
            }
        }
    }

    if (problem.controls.skewCorrection && returnReduce(skewed, orOp<bool>()))
    {
        return autoPtr<crossFlow>(new crossFlow(problem, at, scheme, region));
    }

    return nullptr;
}

} // End namespace richards
} // End namespace Foam
