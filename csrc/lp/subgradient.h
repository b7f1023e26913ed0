/* The deflected subgradient method, for maximising a Lagrangian bound. Each step has Polyak's
 * length for a target level some distance above the best bound so far. That distance grows after a
 * good step, and is halved after several that gain nothing. */
#ifndef DOPT_LP_SUBGRADIENT_H
#define DOPT_LP_SUBGRADIENT_H

#include "base/arena.h"

typedef struct {
    /* Returns the bound at these multipliers, or -HUGE_VAL if the run stops. Sets `slopes` to a
     * subgradient: the violation of each relaxed row, divided by the row's size. */
    double (*evaluate)(void *context, const double *multipliers, double *slopes);
    void *context;
    size_t count;
    double *sizes; /* of the rows */
    int8_t *signs; /* that the multipliers must have; 0 for any */
    double *trial, *direction, *slopes;
} dopt_subgradient;

typedef struct {
    int steps;             /* the most to take */
    int patience;          /* steps without a gain before the distance is halved */
    double distance;       /* from the best bound to the first target level */
    double least_distance; /* below which the method stops */
    double overshoot; /* the first distance is at most 1.5 times that to the cutoff, plus this */
} dopt_step_rule;

/* Its arrays belong to the arena. The caller sets `sizes`, which start at 1, and `signs`. */
bool dopt_subgradient_init(dopt_subgradient *method, dopt_arena *arena, size_t count);

/* Move to the best multipliers found, and return their bound. Stops early once that is above the
 * cutoff, or if no row is violated. */
double dopt_subgradient_ascend(dopt_subgradient *method, double *multipliers, double cutoff,
                               dopt_step_rule rule);

#endif
