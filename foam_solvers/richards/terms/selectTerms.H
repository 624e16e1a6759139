/*---------------------------------------------------------------------------*\
Description
    The terms that a problem needs.
\*---------------------------------------------------------------------------*/

#ifndef richards_selectTerms_H
#define richards_selectTerms_H

#include "flowTerm.H"

namespace Foam
{
namespace richards
{

//- With the equation at t = 0
PtrList<flowTerm> selectTerms(const flowTerm::context& given);

} // End namespace richards
} // End namespace Foam

#endif
