/* The expanding-core dynamic program (Pisinger, 1997) for the knapsack problem with one resource:
 * 0/1, bounded or unbounded. core.h describes the method. */
#ifndef DOPT_KNAPSACK_CORE_KNAPSACK_H
#define DOPT_KNAPSACK_CORE_KNAPSACK_H

#include "knapsack/stages/stages.h"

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

    dopt_stages_counters ranking;
} dopt_knapsack_counters;

/* The problem has no `starts` and no lower limit, and meets the conditions of dopt_knapsack. The
 * core keeps only undominated states, so it cannot rank, and leaves that to dopt_stages_search.
 * `patience` scales the work done before the stronger bounds are tried; 0 tries them at once. */
void dopt_knapsack_search(dopt_run *run, const dopt_stages *problem, size_t patience,
                          const dopt_request *request, dopt_knapsack_counters *counters);

#endif
