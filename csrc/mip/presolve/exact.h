/* Telling exact floating-point arithmetic from rounded. Any allowance for rounding shows in the
 * plans, as 0.9999999999 for 1, so what is exact must get none. */
#ifndef DOPT_MIP_PRESOLVE_EXACT_H
#define DOPT_MIP_PRESOLVE_EXACT_H

#include "base/arithmetic.h"

/* A number is short if it is less than this many times its lowest bit. It then stands for itself,
 * whereas a longer one may be a rounded decimal. */
#define DOPT_SHORT 0x1p40

/* The greatest power of two that divides a number; infinite for 0 and for infinity. */
static inline double dopt_lowest_power(double number)
{
    if (number == 0)
        return HUGE_VAL;
    int64_t bits = dopt_key_of(fabs(number));
    bool is_power = bits % (INT64_C(1) << 52) == 0;
    return fabs(number) - (is_power ? 0 : dopt_number_of(bits & (bits - 1)));
}

static inline bool dopt_is_short(double number)
{
    return dopt_key_of(fabs(number)) % (INT64_C(1) << 13) == 0;
}

static inline bool dopt_is_whole(double number)
{
    return number == floor(number);
}

static inline double dopt_finite_size(double number)
{
    return fabs(number) < HUGE_VAL ? fabs(number) : 0;
}

static inline bool dopt_sum_is_exact(double a, double b)
{
    double sum = a + b;
    return sum - a == b && sum - b == a;
}

static inline bool dopt_product_is_exact(double a, double b)
{
    return a == 0 || b == 0 || (fabs(a * b) > 0x1p-900 && fma(a, b, -(a * b)) == 0);
}

#endif
