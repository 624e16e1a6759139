/*---------------------------------------------------------------------------*\
Description
    The LU factorisation of a matrix, by SuiteSparse's KLU.

    The master gathers the ranks' rows and works alone. Where the library was
    not found at the build, no matrix is affordable.
\*---------------------------------------------------------------------------*/

#ifndef richards_sparseLU_H
#define richards_sparseLU_H

#include "cellGraph.H"
#include "couplings.H"

#include <memory>

namespace Foam
{
namespace richards
{

class sparseLU
{
    struct factors;

    const coupledMatrix& matrix_;

    //- Where each rank's rows begin, and then the number of all
    labelList firstRow_;

    //- By ghost entry: whether there is a row beyond it
    std::vector<bool> isAwake_;

    //- On the master
    std::unique_ptr<factors> factors_;

    scalar operations_;

public:

    //- Order the matrix, whose ghosts must be set. Collective.
    sparseLU(const cellGraph& graph, const coupledMatrix& matrix);

    ~sparseLU();

    static bool isAvailable();

    //- Those of one factorisation, as the ordering foresees them
    scalar operations() const { return operations_; }

    //- Take in the matrix's coefficients. Collective.
    void factorise();

    //- Turn a source into the solution; NaN if the matrix is singular. Collective.
    void solve(coupledMatrix::values& x) const;
};

} // End namespace richards
} // End namespace Foam

#endif
