/* What is left of a row's side once some of its terms are known. It is kept to twice the precision
 * of a double, so that huge terms cancel without taking the small ones with them. */
#ifndef DOPT_MIP_REMAINDER_H
#define DOPT_MIP_REMAINDER_H

#include <math.h>

#include "mip/mip.h"

typedef struct {
    double sum, lost; /* Neumaier's compensated sum */
    double error;     /* how far rounding in the program's own numbers may have moved it */
} dopt_remainder;

static inline void dopt_remainder_add(dopt_remainder *left, double term)
{
    double sum = left->sum, next = sum + term;
    left->lost += fabs(sum) > fabs(term) ? sum - next + term : term - next + sum;
    left->sum = next;
}

static inline double dopt_remainder_value(dopt_remainder left)
{
    return isfinite(left.sum) ? left.sum + left.lost : left.sum;
}

/* What converting a number below DOPT_SUM_LIMIT to a double drops. */
static inline double dopt_rest_of(int64_t number)
{
    return (double)(number - (int64_t)(double)number);
}

/* The coefficient of entry k, and a row's low or high side, to the nearest double. */
static inline double dopt_mip_coefficient(const dopt_mip *mip, size_t row, int64_t k)
{
    return mip->tolerance[row] == 0 ? (double)mip->whole[k] : mip->real[k];
}

static inline double dopt_mip_side(const dopt_mip *mip, size_t row, bool high)
{
    if (mip->tolerance[row] != 0)
        return high ? mip->real_high[row] : mip->real_low[row];
    if (high)
        return mip->whole_high[row] >= DOPT_SUM_LIMIT ? HUGE_VAL : (double)mip->whole_high[row];
    return mip->whole_low[row] <= -DOPT_SUM_LIMIT ? -HUGE_VAL : (double)mip->whole_low[row];
}

static inline dopt_remainder dopt_remainder_of(const dopt_mip *mip, size_t row, bool high)
{
    double side = dopt_mip_side(mip, row, high);
    if (mip->tolerance[row] != 0)
        return (dopt_remainder){side, mip->side_rest[row], mip->side_doubt[row]};
    return (dopt_remainder){side, dopt_rest_of((high ? mip->whole_high : mip->whole_low)[row]), 0};
}

/* Subtract the term of entry k, whose variable has this value. The fused multiply-add recovers the
 * product's rounding error. */
static inline void dopt_remainder_subtract(dopt_remainder *left, const dopt_mip *mip, size_t row,
                                           int64_t k, double value)
{
    if (value == 0)
        return;
    bool whole = mip->tolerance[row] == 0;
    double coefficient = dopt_mip_coefficient(mip, row, k), term = coefficient * value;
    dopt_remainder_add(left, -term);
    left->lost -= fma(coefficient, value, -term);
    left->lost -= (whole ? dopt_rest_of(mip->whole[k]) : mip->rest[k]) * value;
    left->error += whole ? 0 : mip->doubt[k] * fabs(value);
}

#endif
