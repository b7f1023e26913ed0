/* What each option costs when the markets' parties and the limits have prices. */
#ifndef DOPT_LOCATION_LAGRANGIAN_H
#define DOPT_LOCATION_LAGRANGIAN_H

#include "location/location.h"

/* One stage in one market: its parties by reduced cost, as far as its greatest load reaches. */
typedef struct {
    size_t count;
    uint32_t *parties;
    double threshold; /* a guess at a reduced cost that none of those passes */
} dopt_port;

typedef struct {
    dopt_run *run;
    const dopt_location *problem;
    size_t count; /* of prices: each market's parties, then the limits */

    double *costs;           /* by option; HUGE_VAL if it is not allowed or not possible */
    double *transport_costs; /* by market and option: the part of that which is transport */
    double *constants;       /* by market, and last in all: what the prices add back */
    double size;             /* of all that went into a bound */

    dopt_port *ports; /* by market and stage */
    dopt_entry *entries;
    double *reduced, *amounts, *total_costs;
} dopt_location_relaxation;

/* Its arrays belong to the arena. */
bool dopt_relaxation_init(dopt_location_relaxation *state, dopt_arena *arena,
                          const dopt_location *problem);

/* Prices to start from, the size of each priced row, and the sign that its price must have. */
void dopt_relaxation_describe(const dopt_location_relaxation *state, double *multipliers,
                              double *sizes, int8_t *signs);

void dopt_relaxation_apply(dopt_location_relaxation *state, const double *multipliers,
                           const uint8_t *allowed);

/* By how much the options' own transport breaks each priced row, in units of its size. */
void dopt_relaxation_slopes(const dopt_location_relaxation *state, const int64_t *x,
                            const double *sizes, double *slopes);

#endif
