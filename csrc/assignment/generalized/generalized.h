/* Generalised assignment: give each job to one agent, within the agents' capacities.
 *
 * With a price on each job the agents are independent knapsacks, whose tables also tell what each
 * assignment would cost the bound. A depth-first search forbids those that cost too much. It looks
 * for plans just below the bound first, where that forbids the most (Posta, Ferland and Michelon,
 * 2012). */
#ifndef DOPT_ASSIGNMENT_GENERALIZED_GENERALIZED_H
#define DOPT_ASSIGNMENT_GENERALIZED_GENERALIZED_H

#include "base/driver.h"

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

void dopt_generalized_search(dopt_run *run, const dopt_generalized *problem,
                             const dopt_request *request, dopt_generalized_counters *counters);

#endif
