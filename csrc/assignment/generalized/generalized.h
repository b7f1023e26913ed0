/* Generalised assignment: give each job to one agent, within the agents' capacities.
 *
 * With a price on each job the agents are independent knapsacks, whose tables also tell what each
 * assignment would cost the bound. A depth-first search forbids those that cost too much. It looks
 * for plans just below the bound first, where that forbids the most (Posta, Ferland and Michelon,
 * 2012). */
#ifndef DOPT_ASSIGNMENT_GENERALIZED_GENERALIZED_H
#define DOPT_ASSIGNMENT_GENERALIZED_GENERALIZED_H

#include "base/solution_pool.h"

/* Matrices are agent by agent. Weights and capacities are not negative, and no sum of gains or
 * weights reaches DOPT_SUM_LIMIT. */
typedef struct {
    size_t agents, jobs;
    const int64_t *gain, *weight, *capacity;
    const uint8_t *allowed;
} dopt_generalized;

typedef struct {
    int64_t nodes, pricings;
} dopt_generalized_counters;

/* Search for plans better than the run's incumbent, and leave the last one found in `plan`. */
void dopt_generalized_solve(dopt_run *run, const dopt_generalized *problem, int64_t *plan,
                            dopt_generalized_counters *counters);

/* As dopt_windows_rank, given an optimal plan, which comes first. The caller releases the list. */
void dopt_generalized_rank(dopt_run *run, const dopt_generalized *problem, const int64_t *optimum,
                           size_t limit, int64_t floor, int64_t *width, dopt_solution_pool *list,
                           dopt_generalized_counters *counters);

#endif
