#include "porousMedium.H"

Foam::richards::porousMedium::porousMedium
(
    const dictionary& materials,
    const List<scalarList>& densities,
    const scalar cellHeight,
    const caseUnits& units
)
:
    materials_(materials.size()),
    densities_(materials.size()*densities[0].size()),
    porosity_(densities[0].size(), Zero)
{
    const wordList names(materials.toc());

    forAll(names, i)
    {
        materials_.set
        (
            i,
            new material
            (
                names[i], materials.subDict(names[i]), cellHeight, units
            )
        );
    }

    setDensities(densities);
}


void Foam::richards::porousMedium::setDensities(const List<scalarList>& densities)
{
    porosity_ = 0;
    forAll(porosity_, cell)
    {
        scalar total = 0;
        bool negative = false;

        forAll(materials_, i)
        {
            const scalar rho = densities[i][cell];
            densities_[cell*materials_.size() + i] = rho;
            porosity_[cell] += rho*materials_[i].porosity();
            total += rho;
            negative = negative || rho < 0;
        }

        if (negative || !(mag(total - 1) < 1e-5))
        {
            FatalErrorInFunction
                << "The density fields rho.* must be 0 or more and sum to 1,"
                << " but in cell " << cell << " they sum to " << total
                << (negative ? " and one is negative" : "") << exit(FatalError);
        }
    }
}


bool Foam::richards::porousMedium::isotropic() const
{
    for (const material& one : materials_)
    {
        if (one.K0() != one.K0().xx()*symmTensor::I)
        {
            return false;
        }
    }

    return true;
}


Foam::symmTensor Foam::richards::porousMedium::K0(const label cell) const
{
    symmTensor sum(Zero);
    forAll(materials_, i)
    {
        sum += densities(cell)[i]*materials_[i].K0();
    }

    return sum;
}
