/* Scores for objectives whose size is not known beforehand: a double's place among all doubles,
 * less its last two bits. They keep their order but cannot be added. */
#ifndef DOPT_BASE_FLOATING_H
#define DOPT_BASE_FLOATING_H

#include "base/arithmetic.h"

static inline int64_t dopt_floating_score(double gain)
{
    if (!(fabs(gain) < HUGE_VAL))
        return gain < 0 ? DOPT_NO_SCORE : DOPT_NO_BOUND;
    return dopt_floor_div(dopt_key_of(gain + 0.0), 4);
}

/* The least gain that has this score. */
static inline double dopt_floating_gain(int64_t score)
{
    int64_t infinite = dopt_key_of(HUGE_VAL) / 4;
    if (dopt_abs(score) >= infinite)
        return score < 0 ? -HUGE_VAL : HUGE_VAL;
    return dopt_number_of(4 * score);
}

#endif
