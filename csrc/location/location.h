/* Lagrangian branch and bound for facility location: choose an option at each stage, pay its fixed
 * cost, and pay for the transport that the options' loads then need in each market.
 *
 * Each party's demand or supply is relaxed with a multiplier, so that an option's transport no
 * longer depends on the other options (Emelichev and Komlik, III §1, where the multipliers are 0).
 * What is left is a multiple-choice knapsack over each block of stages. The search is best first.
 * At each node it improves the multipliers by subgradient steps, and drops options by their reduced
 * costs. If few plans can then reach the threshold, it costs each exactly, as transportation
 * problems. Otherwise it splits one stage's options by weight. */
#ifndef DOPT_LOCATION_LOCATION_H
#define DOPT_LOCATION_LOCATION_H

#include "base/driver.h"
#include "location/transport.h"

typedef enum {
    DOPT_SPARE,  /* the parties get their amounts; a stage ships up to its load */
    DOPT_EXACT,  /* the same, where the blocks make the loads add up to just that */
    DOPT_INBOUND /* a stage gets its load; the parties ship up to their amounts */
} dopt_market_kind;

typedef struct {
    dopt_market_kind kind;
    size_t first, ports, parties; /* stages first .. first + ports - 1 take part */
    const int64_t *load;          /* by option */
    const int64_t *amount;        /* by party */
    const double *cost;           /* per unit, port by port; HUGE_VAL forbids a route */
    const double *shipping;       /* the same, supplier by supplier */
    int64_t tolerance;
} dopt_market;

/* No weight, load or use is negative, unless said, and no sum of them reaches DOPT_SUM_LIMIT. */
typedef struct {
    size_t stages, blocks, limits, market_count;
    const int64_t *starts; /* of each stage's options */
    const double *fixed;   /* HUGE_VAL forbids an option */
    /* If not NULL: the same exactly. Every unit cost is then whole and a score is minus the cost;
     * otherwise it is that by dopt_floating_score. */
    const int64_t *whole_fixed;

    /* The weights chosen in a block of stages add up to between `low` and `high`. */
    const int64_t *block_starts, *weight, *low, *high;

    /* Option o adds use[k], of any sign, to the sum of limit use_index[k], for k from
     * use_starts[o]. No sum may pass its `most`. */
    const int64_t *use_starts, *use_index, *use, *most;

    const dopt_market *markets;
} dopt_location;

/* Forbid the options that would pass a limit whatever the other stages do. Returns false if no plan
 * is left. `scratch` holds three numbers per limit. */
bool dopt_location_respect_limits(const dopt_location *problem, uint8_t *allowed, int64_t *scratch);

/* The magnitudes of a problem's costs. */
typedef struct {
    double size;              /* no plan's terms add up to more */
    double least_term;        /* other than 0 */
    double cheapest, typical; /* of serving each party by its cheapest route, and by its second */
} dopt_location_scales;

dopt_location_scales dopt_location_measure(const dopt_location *problem, const uint8_t *allowed);

/* Costs plans exactly. Each transportation problem starts from the basis of the plan before. */
typedef struct {
    const dopt_location *problem;
    dopt_transport *transports; /* by market */
    int64_t *sums;
    int64_t evaluated;
} dopt_evaluator;

/* Its arrays belong to the arena. */
bool dopt_evaluator_init(dopt_evaluator *evaluator, dopt_arena *arena,
                         const dopt_location *problem);

/* The plan's score; or DOPT_NO_SCORE if it is infeasible or the run stops, and perhaps if it is
 * below `least`. `floors`, if not NULL, are lower bounds on the markets' costs. */
int64_t dopt_evaluator_score(dopt_evaluator *evaluator, const int64_t *x, int64_t least,
                             const double *floors);

/* The cost above which a plan does not reach this score. */
double dopt_location_cutoff(const dopt_location *problem, int64_t score);

typedef struct {
    int64_t nodes, pricings, evaluated, pivots;
} dopt_location_counters;

void dopt_location_search(dopt_run *run, const dopt_location *problem, const dopt_request *request,
                          dopt_location_counters *counters);

#endif
