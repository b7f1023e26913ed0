/* The Pareto front of a multi-objective multiple-choice knapsack, by dynamic programming over
 * undominated states (Bazgan, Hugot and Vanderpooten, 2009). States are also pruned by bound
 * sets. */
#ifndef DOPT_PARETO_FRONT_H
#define DOPT_PARETO_FRONT_H

#include "knapsack/stages/stages.h"
#include "pareto/bound_sets.h"

typedef struct {
    int64_t states, peak_states;
} dopt_front_counters;

/* The problem has `starts`; each stage's options are in order of weight; and `value` holds all the
 * objectives of an option together. The front keeps no ties, and its plans are an option per
 * stage. */
void dopt_stages_front(const dopt_stages *problem, dopt_archive *front,
                       dopt_front_counters *counters);

/* The same within one sector. Only the `free_stages` stages whose choice is least clear are
 * searched, and the others keep their default option, so the result is exact only if all the
 * stages are free. */
void dopt_sector_search(const dopt_stages *problem, dopt_archive *front, dopt_sector sector,
                        size_t free_stages, dopt_front_counters *counters);

#endif
