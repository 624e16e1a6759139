/*---------------------------------------------------------------------------*\
Description
    Materials mixed by density fields rho_i that sum to 1:

        water content   W = (sum rho_i phi_i) (sum rho_i theta_i(h))
        conductivity    K = sum rho_i K_i(h)
\*---------------------------------------------------------------------------*/

#ifndef richards_porousMedium_H
#define richards_porousMedium_H

#include "PtrList.H"
#include "material.H"

namespace Foam
{
namespace richards
{

class porousMedium
{
    PtrList<material> materials_;

    //- By cell, ghosts included, and then by material
    scalarList densities_;

    scalarList porosity_;

    //- A trace of storage [1/m], far below the compressibility of water. It
    //  keeps the equations regular where a full domain is closed, and where a
    //  law underflows.
    static constexpr scalar wetTrace = 1e-9;
    static constexpr scalar dryTrace = 1e-13;

public:

    struct sample
    {
        sloped content;             // [-], [1/m]
        curvePoint conductivity;    // along x [m/s], [1/s], [m2/s]
    };

    //- Construct from the materials and a density field for each
    porousMedium
    (
        const dictionary& materials,
        const List<scalarList>& densities,
        const scalar cellHeight,
        const caseUnits& units
    );

    void setDensities(const List<scalarList>& densities);

    const PtrList<material>& materials() const { return materials_; }
    label nCells() const { return porosity_.size(); }
    scalar porosity(const label cell) const { return porosity_[cell]; }

    const scalar* densities(const label cell) const
    {
        return &densities_[cell*materials_.size()];
    }

    bool isotropic() const;

    //- Call visit(index, material, sample) for the materials that the cell
    //  holds, or for all
    template<bool all, class Visitor>
    void forMaterials(const label cell, const scalar h, Visitor visit) const
    {
        const scalar* rho = densities(cell);
        const bool dry = h < suctionGrid::wettestHead;
        const suctionGrid::position at(dry ? h : -1);

        forAll(materials_, i)
        {
            if (all || rho[i] != 0)
            {
                const material& one = materials_[i];
                visit(i, one, dry ? one.unsaturated(at) : one.saturated(h));
            }
        }
    }

    //- The saturated conductivity of a cell's mixture [m/s]
    symmTensor K0(const label cell) const;

    //- From the porosity and the mean saturation
    static sloped content(const scalar phi, const sloped& theta, const scalar h)
    {
        const scalar traceSlope = h > -1 ? wetTrace : dryTrace;
        const scalar trace = traceSlope*(h + 1) - wetTrace;
        return {phi*theta.value + trace, phi*theta.slope + traceSlope};
    }

    //- Of a cell whose materials have no memory
    sample operator()(const label cell, const scalar h) const
    {
        const scalar* rho = densities(cell);
        sloped theta{0, 0};
        curvePoint K{0, 0, 0};

        forMaterials<false>
        (
            cell,
            h,
            [&](const label i, const material& one, const material::sample& at)
            {
                theta.value += rho[i]*at.saturation.value;
                theta.slope += rho[i]*at.saturation.slope;
                K.add(rho[i]*one.K0().xx(), at.conductivity);
            }
        );

        return {content(porosity_[cell], theta, h), K};
    }
};


struct cellState
{
    scalar h;
    sloped content;
    curvePoint conductivity;
};

} // End namespace richards
} // End namespace Foam

#endif
