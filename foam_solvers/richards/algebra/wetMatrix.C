#include "wetMatrix.H"

namespace Foam
{
namespace richards
{

wetMatrix::wetMatrix(const wetRegion& region)
:
    diagonal(region.graph().nWithGhosts(), Zero),
    region_(region),
    wave_(-1)
{}


void wetMatrix::addWide(const scalar* x, const bool transposed, scalar* result) const
{
    const cellGraph& graph = region_.graph();
    const UList<label>& cells = region_.cells();
    if (wave_ != region_.wave())
    {
        wave_ = region_.wave();
        byCell_.setSize(graph.nWithGhosts());
        byCell_ = 0;
        product_ = byCell_;
    }

    std::fill(product_.begin() + graph.nCells(), product_.end(), 0);
    forAll(cells, row)
    {
        product_[cells[row]] = 0;
        byCell_[cells[row]] = x[row];
    }
    graph.exchange(byCell_);
    for (const wideCoupling* one : wide)
    {
        one->addProduct(byCell_, transposed, product_);
    }
    forAll(cells, row)
    {
        result[row] += product_[cells[row]];
    }
}


void wetMatrix::subtractTransposed
(
    const scalarList& x,
    UList<scalar>& source
) const
{
    forAll(region_.cells(), row)
    {
        const label cell = region_.cells()[row];
        source[row] -= diagonal[cell]*x[cell];
    }

    forAll(region_.links(), i)
    {
        const link& face = region_.links()[i];
        const label own = region_.row(face.own);
        const label nei = region_.row(face.nei);

        if (own >= 0)
        {
            source[own] -= byOwn[i]*x[face.nei];
        }
        if (nei >= 0)
        {
            source[nei] += byNei[i]*x[face.own];
        }
    }

    if (wide.size())
    {
        scalarList product(x.size(), Zero);
        for (const wideCoupling* one : wide)
        {
            one->addProduct(x, true, product);
        }
        forAll(region_.cells(), row)
        {
            source[row] -= product[region_.cells()[row]];
        }
    }
}

} // End namespace richards
} // End namespace Foam
