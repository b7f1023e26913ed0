/* The orderings of Emelichev and Komlik's chapter II. Both keep pointers to the problem's arrays,
 * and return NULL if the run stops. */
#ifndef DOPT_KNAPSACK_PUBLISHED_ORDERINGS_H
#define DOPT_KNAPSACK_PUBLISHED_ORDERINGS_H

#include "base/ordering.h"
#include "knapsack/stages/stages.h"

/* The plans of a staged problem (II §3). From II §5: `compact` keeps at most one candidate per
 * plan and stage, and `normal` keeps only the totals that some feasible plan passes through. */
dopt_ordering *dopt_separable_create(dopt_run *run, const dopt_stages *problem, bool compact,
                                     bool normal);

/* Every choice of one option per stage, whatever its weight (II §4). Needs `starts`. */
dopt_ordering *dopt_representatives_create(dopt_run *run, const dopt_stages *problem);

#endif
