/* Raising a Lagrangian bound by deflected subgradient steps. Each step is Polyak's towards a level
 * some way above the best bound so far; that way grows with success and shrinks with failure. */
#ifndef DOPT_LP_SUBGRADIENT_H
#define DOPT_LP_SUBGRADIENT_H

#include "base/arena.h"

typedef struct {
    /* The bound at these prices, and by how much each row is broken, in units of its own size.
     * -HUGE_VAL if the run stops. */
    double (*evaluate)(void *context, const double *multipliers, double *slopes);
    void *context;
    size_t count;
    double *sizes; /* of the rows */
    int8_t *signs; /* that the prices must have; 0 for any */
    double *trial, *direction, *slopes;
} dopt_subgradient;

typedef struct {
    int steps, patience; /* in all; and without a gain, before the reach is halved */
    double distance,
        least_distance; /* of the target level, at first and when the method gives up */
    double overshoot;   /* the first level is at most 1.5 times as far as the cutoff, plus this */
} dopt_step_rule;

/* Its arrays belong to the arena. The caller sets `sizes`, which start at 1, and `signs`. */
bool dopt_subgradient_init(dopt_subgradient *method, dopt_arena *arena, size_t count);

/* Move to the best prices found, and return their bound. Stops early once that is above the cutoff,
 * or if no row is broken. */
double dopt_subgradient_ascend(dopt_subgradient *method, double *multipliers, double cutoff,
                               dopt_step_rule rule);

#endif
