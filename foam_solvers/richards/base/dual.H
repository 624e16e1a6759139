/*---------------------------------------------------------------------------*\
Description
    A number with its derivatives by N others, for short formulas with branches.
\*---------------------------------------------------------------------------*/

#ifndef richards_dual_H
#define richards_dual_H

#include "scalar.H"

namespace Foam
{
namespace richards
{

template<int N>
struct dual
{
    scalar value;
    scalar by[N];

    dual(const scalar constant = 0)
    :
        value(constant),
        by{}
    {}

    static dual variable(const scalar value, const label index)
    {
        dual x(value);
        x.by[index] = 1;
        return x;
    }

    //- A function of this number, from its value and its slope
    dual chain(const scalar result, const scalar slope) const
    {
        return combine(result, slope, *this, 0, *this);
    }

    friend dual operator+(const dual& a, const dual& b)
    {
        return combine(a.value + b.value, 1, a, 1, b);
    }

    friend dual operator-(const dual& a, const dual& b)
    {
        return combine(a.value - b.value, 1, a, -1, b);
    }

    friend dual operator*(const dual& a, const dual& b)
    {
        return combine(a.value*b.value, b.value, a, a.value, b);
    }

    friend dual operator/(const dual& a, const dual& b)
    {
        const scalar ratio = a.value/b.value;
        return combine(ratio, 1/b.value, a, -ratio/b.value, b);
    }

    friend dual lesser(const dual& a, const dual& b)
    {
        return a.value < b.value ? a : b;
    }

    friend dual greater(const dual& a, const dual& b)
    {
        return a.value > b.value ? a : b;
    }

    friend dual exponential(const dual& a)
    {
        const scalar result = std::exp(a.value);
        return a.chain(result, result);
    }

private:

    static dual combine
    (
        const scalar value,
        const scalar byA,
        const dual& a,
        const scalar byB,
        const dual& b
    )
    {
        dual result(value);
        for (int i = 0; i < N; ++i)
        {
            result.by[i] = byA*a.by[i] + byB*b.by[i];
        }
        return result;
    }
};

} // End namespace richards
} // End namespace Foam

#endif
