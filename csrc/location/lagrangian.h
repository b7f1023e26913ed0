/* The Lagrangian relaxation of a location problem. Each party of a market (a customer or a source)
 * and each limit has a multiplier. An option's transport is then a continuous knapsack problem: it
 * fills its load from the parties of least reduced cost, whatever the other stages do. This file
 * computes the resulting cost of each option, and tables.h chooses among them. */
#ifndef DOPT_LOCATION_LAGRANGIAN_H
#define DOPT_LOCATION_LAGRANGIAN_H

#include "location/location.h"

/* One stage in one market. It lists the parties in order of reduced cost, as far as the stage's
 * greatest load needs them. */
typedef struct {
    size_t count;
    uint32_t *parties;
    double threshold; /* a guess at the greatest reduced cost needed, to save sorting the rest */
} dopt_port;

typedef struct {
    dopt_run *run;
    const dopt_location *problem;
    size_t count; /* of multipliers: each market's parties, then the limits */

    double *costs;           /* by option; HUGE_VAL if it is not allowed or not possible */
    double *transport_costs; /* by market and option: the part of that which is transport */
    double *constants;       /* the bound's constant term: by market, and then in total */
    double size;             /* the magnitudes of the bound's terms, for the rounding margin */

    dopt_port *ports; /* by market and stage */
    dopt_entry *entries;
    double *reduced, *amounts, *total_costs;
} dopt_location_relaxation;

/* Its arrays belong to the arena. */
bool dopt_relaxation_init(dopt_location_relaxation *state, dopt_arena *arena,
                          const dopt_location *problem);

/* Write the first multipliers, the size of each relaxed row, and the sign that its multiplier must
 * have. */
void dopt_relaxation_describe(const dopt_location_relaxation *state, double *multipliers,
                              double *sizes, int8_t *signs);

/* Compute the options' costs and the constants at these multipliers. */
void dopt_relaxation_apply(dopt_location_relaxation *state, const double *multipliers,
                           const uint8_t *allowed);

/* The subgradient: by how much the plan's relaxed transport violates each row, divided by the row's
 * size. */
void dopt_relaxation_slopes(const dopt_location_relaxation *state, const int64_t *x,
                            const double *sizes, double *slopes);

#endif
