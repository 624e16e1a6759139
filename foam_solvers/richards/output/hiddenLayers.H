/*---------------------------------------------------------------------------*\
Description
    How far a face scheme is from Darcy's law for layers in series, in saturated
    flow across the layers that conduct less than their neighbours.
\*---------------------------------------------------------------------------*/

#ifndef richards_hiddenLayers_H
#define richards_hiddenLayers_H

#include "faceScheme.H"

namespace Foam
{
namespace richards
{

//- By material: the largest change of such a layer's resistance, as a share of
//  it. Collective.
scalarList resistanceErrors
(
    const cellGraph& graph,
    const porousMedium& medium,
    const faceScheme& scheme
);

} // End namespace richards
} // End namespace Foam

#endif
