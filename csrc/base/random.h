/* The one random generator: SplitMix64 (Steele, Lea and Flood). The reference uses the same. */
#ifndef DOPT_BASE_RANDOM_H
#define DOPT_BASE_RANDOM_H

#include "base/arithmetic.h"

/* The state starts as the seed. */
static inline uint64_t dopt_random_bits(uint64_t *state)
{
    uint64_t bits = *state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}

/* Strictly between 0 and 1. */
static inline double dopt_random_unit(uint64_t *state)
{
    return ((double)(dopt_random_bits(state) >> 12) + 0.5) * 0x1p-52;
}

/* From 0 to count - 1, for a count below 2^32. */
static inline size_t dopt_random_below(uint64_t *state, size_t count)
{
    return (size_t)((dopt_random_bits(state) >> 32) * count >> 32);
}

/* Emelichev and Komlik's procedure G (VI §2): the greater alpha, the likelier an item is to stay
 * near its place. */
static inline void dopt_random_shuffle(int64_t *order, size_t count, int64_t alpha,
                                       uint64_t *random)
{
    for (size_t i = count; i > 1; i--) {
        double power = pow(dopt_random_unit(random), (double)alpha);
        size_t other = (size_t)dopt_min((int64_t)((1 - power) * (double)i), (int64_t)i - 1);
        int64_t item = order[i - 1];
        order[i - 1] = order[other];
        order[other] = item;
    }
}

#endif
