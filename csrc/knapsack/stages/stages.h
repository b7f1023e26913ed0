/* Separable problems with one resource: choose an option at each stage, keep the total weight
 * within limits, and maximise the total value. Both allocation and knapsack have this form. */
#ifndef DOPT_KNAPSACK_STAGES_STAGES_H
#define DOPT_KNAPSACK_STAGES_STAGES_H

#include "base/solution_pool.h"

/* With `starts`, stage i has the options starts[i] .. starts[i + 1] - 1 of `value` and `weight`,
 * at least one. Without, it is a knapsack item, and option j in 0..copies[i] takes j copies.
 * No plan's value or weight reaches DOPT_SUM_LIMIT in magnitude, and the limits do not pass it. */
typedef struct {
    size_t count;
    const int64_t *starts;
    const int64_t *value, *weight, *copies;
    int64_t low, high; /* -DOPT_SUM_LIMIT and DOPT_SUM_LIMIT mean no limit */
} dopt_stages;

typedef struct {
    int64_t windows;     /* tables built */
    int64_t states;      /* summed over all tables */
    int64_t peak_stages; /* the most stages in one table */
} dopt_stages_counters;

static inline int64_t dopt_stages_options(const dopt_stages *problem, size_t stage)
{
    return problem->starts ? problem->starts[stage + 1] - problem->starts[stage]
                           : problem->copies[stage] + 1;
}

static inline int64_t dopt_stages_value(const dopt_stages *problem, size_t stage, int64_t option)
{
    return problem->starts ? problem->value[problem->starts[stage] + option]
                           : problem->value[stage] * option;
}

static inline int64_t dopt_stages_weight(const dopt_stages *problem, size_t stage, int64_t option)
{
    return problem->starts ? problem->weight[problem->starts[stage] + option]
                           : problem->weight[stage] * option;
}

/* Turn the problem round in place: negate its weights and swap its limits. Returns the new
 * weights for the caller to free, or NULL. Only for problems with `starts`. */
int64_t *dopt_stages_mirror(dopt_run *run, dopt_stages *problem);

/* Search for plans better than the run's incumbent, and leave the last one found in `x`. */
void dopt_stages_solve(dopt_run *run, const dopt_stages *problem, int64_t *x,
                       dopt_stages_counters *counters);

/* Fill `list` with the `limit` best plans that score at least `floor`, sorted, given an optimal
 * plan. That plan comes first, and the order of ties does not depend on `limit`. A run that stops
 * leaves a shorter list, whose ranks still hold. `width` carries the size of the last window
 * from call to call; start it at 0. `patience` scales the lists that are built without
 * asking if they pay. The caller releases the list. */
void dopt_stages_rank(dopt_run *run, const dopt_stages *problem, const int64_t *optimum,
                      size_t patience, size_t limit, int64_t floor, int64_t *width,
                      dopt_solution_pool *list, dopt_stages_counters *counters);

#endif
