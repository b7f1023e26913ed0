/* The front of a staged problem with one resource, by a dynamic program over states that no other
 * dominates (Bazgan, Hugot and Vanderpooten, 2009), pruned by bound sets. */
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

/* The same within one sector; exact only if all the stages are free. The others keep the option
 * that suits it best. */
void dopt_sector_search(const dopt_stages *problem, dopt_archive *front, dopt_sector sector,
                        size_t free_stages, dopt_front_counters *counters);

#endif
