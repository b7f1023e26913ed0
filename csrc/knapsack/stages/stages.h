/* Dynamic programming with Lagrangian reduction, for the multiple-choice knapsack problem: choose
 * an option at each stage, keep the total weight within limits, and maximise the total value. Both
 * allocation and knapsack problems with one resource have this form. table.h describes the method.
 */
#ifndef DOPT_KNAPSACK_STAGES_STAGES_H
#define DOPT_KNAPSACK_STAGES_STAGES_H

#include "base/driver.h"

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

/* In a ranking, the order of ties does not depend on the limit. `patience` scales the size of the
 * state lists that a ranking builds without asking whether they pay. */
void dopt_stages_search(dopt_run *run, const dopt_stages *problem, size_t patience,
                        const dopt_request *request, dopt_stages_counters *counters);

/* The part of it that solves, which other solvers use on their own subproblems. */
void dopt_stages_solve(dopt_run *run, const dopt_stages *problem, dopt_stages_counters *counters);

#endif
