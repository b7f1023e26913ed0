/* The knapsack problem with one resource: 0/1, bounded or unbounded. */
#ifndef DOPT_KNAPSACK_CORE_KNAPSACK_H
#define DOPT_KNAPSACK_CORE_KNAPSACK_H

#include "base/run.h"

/* Weights and capacity are not negative, all the copies of any one item fit together, and the
 * sums of weight * copies and of |value| * copies are below DOPT_SUM_LIMIT. */
typedef struct {
    size_t count;
    const int64_t *value, *weight, *copies;
    int64_t capacity;
} dopt_knapsack;

typedef struct {
    int64_t steps;       /* merges of the state list with a shifted copy of itself */
    int64_t states;      /* summed over the steps */
    int64_t peak_states; /* the longest list */
} dopt_knapsack_counters;

/* Search for plans better than the run's incumbent, and leave the last one found in `x`.
 * `patience` scales the work done before the stronger bounds are tried; 0 tries them at once. */
void dopt_knapsack_solve(dopt_run *run, const dopt_knapsack *problem, size_t patience, int64_t *x,
                         dopt_knapsack_counters *counters);

#endif
