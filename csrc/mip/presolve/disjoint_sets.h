/* Disjoint sets with path halving. A root's parent is stored as 0 and any other as one more than it
 * is, so that a zeroed array has every element by itself. */
#ifndef DOPT_MIP_PRESOLVE_DISJOINT_SETS_H
#define DOPT_MIP_PRESOLVE_DISJOINT_SETS_H

#include <stddef.h>
#include <stdint.h>

static inline size_t dopt_set_of(uint32_t *parents, size_t element)
{
    while (parents[element]) {
        if (parents[parents[element] - 1])
            parents[element] = parents[parents[element] - 1];
        element = parents[element] - 1;
    }
    return element;
}

static inline void dopt_sets_join(uint32_t *parents, size_t one, size_t other)
{
    one = dopt_set_of(parents, one), other = dopt_set_of(parents, other);
    if (one != other)
        parents[one > other ? one : other] = (uint32_t)(one > other ? other : one) + 1;
}

#endif
