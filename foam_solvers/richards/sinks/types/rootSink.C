#include "cellSink.H"
#include "addToRunTimeSelectionTable.H"
#include "boxShares.H"
#include "fieldIO.H"
#include "polyMesh.H"
#include "sumOverRanks.H"

namespace Foam
{
namespace richards
{
namespace cellSinks
{

//- Feddes's uptake in a box: a potential transpiration [m/s] over the ground
//  above it, shared out by the field that "density" names, and cut by "stress"
class roots : public cellSink
{
    const timeSeries transpiration_;

    //- From wet to dry: none, full, full and no uptake [m]. Of five heads, the
    //  third holds under a high demand, and the fourth under a low one.
    const scalarList stress_;

    //- The high and the low demand [m/s]
    const scalarList demands_;

    //- The part of the ground that each cell serves [m2]
    scalarList areas_;

    //- The driest head of full uptake, which is linear between the two demands.
    //  It depends on no head, so the adjoint needs no further term.
    scalar thirdHead(const scalar demand) const
    {
        if (demands_.empty() || demand >= demands_[0])
        {
            return stress_[2];
        }
        if (demand <= demands_[1])
        {
            return stress_[3];
        }
        const scalar share = (demands_[0] - demand)/(demands_[0] - demands_[1]);
        return stress_[2] + share*(stress_[3] - stress_[2]);
    }

    //- In plan, of the boundary faces that look up and lie over the box
    static scalar groundArea(const cellGraph& graph, const boundBox& box)
    {
        const polyMesh& mesh = graph.mesh();
        const vector up = magSqr(graph.up()) ? graph.up() : vector(0, 0, 1);
        const label axis = findMax(List<scalar>{mag(up[0]), mag(up[1]), mag(up[2])});

        scalar area = 0;
        for (const polyPatch& patch : mesh.boundaryMesh())
        {
            for (label i = 0; !patch.coupled() && i < patch.size(); ++i)
            {
                const vector& face = mesh.faceAreas()[patch.start() + i];
                if (face[axis]*up[axis] > 1e-6*mag(face))
                {
                    vector shares =
                        overlap(boundBox(mesh.points(), patch[i], false), box);
                    shares[axis] = 1;
                    area += cmptProduct(shares)*max(face & up, scalar(0));
                }
            }
        }
        sumOverRanks(area);
        return area;
    }

public:

    TypeName("roots");

    roots(const dictionary& dict, const cellGraph& graph, const porousMedium&)
    :
        transpiration_(dict),
        stress_(dict.get<scalarList>("stress")),
        demands_(dict.getOrDefault("demands", scalarList()))
    {
        const boundBox box = readBox(dict);
        const scalarList shares(boxShares(graph.mesh(), box));
        const scalarList density
        (
            dict.found("density")
          ? readCellValues(graph.mesh(), dict.get<word>("density"))
          : scalarList(shares.size(), 1.0)
        );

        DynamicList<label> rooted;
        DynamicList<scalar> amounts;
        scalar total = 0;
        forAll(shares, cell)
        {
            if (shares[cell] > 1e-9 && density[cell] > 0)
            {
                rooted.append(cell);
                amounts.append(shares[cell]*density[cell]*graph.volumes()[cell]);
                total += amounts.last();
            }
        }
        sumOverRanks(total);
        if (total == 0)
        {
            FatalErrorInFunction
                << "system/flowDict: " << dict.get<string>("entry").c_str()
                << ": no cell of the mesh has roots. Check its box and its density"
                << exit(FatalError);
        }

        cells = rooted;
        areas_ = scalarField(amounts)*(groundArea(graph, box)/total);
    }

    List<breakpoint> breakpoints() const override
    {
        return transpiration_.breakpoints();
    }

    scalar setting(const timeStep& step) const override
    {
        return transpiration_.asRate(step);
    }

    sloped outflow(const label i, const scalar h, const scalar rate, const mixture&)
        const override
    {
        const scalar potential = rate*areas_[i];
        const auto ramp = [&](const scalar none, const scalar full)
        {
            const scalar slope = potential/(full - none);
            return sloped{slope*(h - none), slope};
        };
        const scalar third = thirdHead(rate), wilting = stress_[stress_.size() - 1];
        return
            h >= stress_[0] || h <= wilting ? sloped{0, 0}
          : h > stress_[1] ? ramp(stress_[0], stress_[1])
          : h < third ? ramp(wilting, third)
          : sloped{potential, 0};
    }
};

defineTypeNameAndDebug(roots, 0);
addToRunTimeSelectionTable(cellSink, roots, dictionary);

} // End namespace cellSinks
} // End namespace richards
} // End namespace Foam
