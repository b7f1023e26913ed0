/* Published dynamic programs for staged problems. Each searches for plans better than the run's
 * incumbent, and leaves the last one found in `x`. */
#ifndef DOPT_KNAPSACK_PUBLISHED_DYNAMIC_PROGRAMS_H
#define DOPT_KNAPSACK_PUBLISHED_DYNAMIC_PROGRAMS_H

#include "knapsack/stages/stages.h"

typedef struct {
    int64_t stages;      /* completed */
    int64_t states;      /* kept, summed over those stages */
    int64_t peak_states; /* the most at one stage */
} dopt_state_counters;

/* Keep the undominated totals at each stage (Nemhauser and Ullmann). Needs a one-sided limit. */
void dopt_nemhauser_ullmann(dopt_run *run, const dopt_stages *problem, int64_t *x,
                            dopt_state_counters *counters);

/* The same, pruned by the convex hulls of the remaining stages (Struchenkov). Stops early once
 * bound - incumbent < epsilon * |bound|. */
void dopt_struchenkov(dopt_run *run, const dopt_stages *problem, double epsilon, int64_t *x,
                      dopt_state_counters *counters);

/* Bellman's table over a regular grid of weights. A step of 0 picks the coarsest exact grid. On
 * any other grid, weights are rounded up for a plan and down for a bound, which needs a one-sided
 * limit. */
void dopt_regular_grid(dopt_run *run, const dopt_stages *problem, int64_t step, int64_t *x,
                       dopt_state_counters *counters);

static inline void dopt_count_stage(dopt_state_counters *counters, size_t states)
{
    counters->stages++;
    counters->states += (int64_t)states;
    if ((int64_t)states > counters->peak_states)
        counters->peak_states = (int64_t)states;
}

#endif
