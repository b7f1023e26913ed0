/* Spatial branch and bound for location with concave costs. It is best first, and branches on the
 * range of a site's load.
 *
 * Two bounds narrow the ranges. The Lagrangian bound (lagrangian.c) relaxes the constraint that
 * each customer has one site, and lets each site choose the best of a few chords of its curve. The
 * chord bound (chords.c) is Emelichev and Komlik's (V §1): with a single chord per site, each
 * customer can choose alone. Once few plans lie between that bound and the cutoff, or it is tight,
 * they are enumerated. */
#ifndef DOPT_NONLINEAR_CONCAVE_SEARCH_H
#define DOPT_NONLINEAR_CONCAVE_SEARCH_H

#include "base/arithmetic.h"
#include "base/node_pool.h"
#include "lp/subgradient.h"
#include "nonlinear/concave/sites.h"

/* The load is 0 if `may_close`, or else from `low`, which is above 0, to `high`. */
typedef struct {
    double low, high;
    bool may_close;
} dopt_range;

static inline bool dopt_range_opens(const dopt_range *range)
{
    return range->low <= range->high;
}

typedef struct {
    dopt_knots knots;                     /* of the range */
    double values[DOPT_MOST_KNOTS], best; /* each chord's Lagrangian value, and the least */
    size_t chord;                         /* that has the least */
    bool taken;                           /* open in the Lagrangian solution */
    double share;            /* of the recent Lagrangian solutions in which it was open */
    dopt_line line;          /* the single chord */
    double error, split;     /* how far that lies under the curve, and where */
    double forced, possible; /* the least and the greatest load within the cutoff */
    double paid;             /* for its load in the optimum of a ranking */
} dopt_site;

typedef struct {
    double regret;
    size_t site;
} dopt_option;

typedef struct {
    dopt_run *run;
    const dopt_sites *problem;
    dopt_driver driver;
    dopt_sites_counters *counters;
    double rounding; /* of a sum, as a share of its terms */

    /* The node: one block, which the pool stores. */
    dopt_range *ranges;
    double *multipliers;

    dopt_site *sites;
    int64_t *x;
    double *loads;

    dopt_subgradient subgradient;
    double *unloaded_cost; /* by customer: the least cost of a pair without load */
    /* If the limit on sites binds: the values of the last site that it lets in, and of the first
     * that it keeps out. Otherwise they are 0. */
    double last_taken, first_left;
    uint64_t tried; /* a hash of the last chords that a plan was built from */
    size_t *wanted;
    dopt_entry *entries;

    double *cheapest; /* each customer's least cost under the single chords */
    double floor;     /* the chord bound */
    dopt_option *options;
    size_t *option_starts, flexible; /* `flexible` counts the customers that have an alternative */
} dopt_concave;

/* Apply the limit on sites, and bring the knots up to date with the ranges. Returns false if no
 * plan is left. `undecided` is set if that limit can still be violated. */
bool dopt_concave_propagate(dopt_concave *search, bool *undecided);

/* Whether each site that may open has increasing knots that span its range. */
bool dopt_concave_audit(const dopt_concave *search);

/* Return the chord bound. It narrows the ranges, and leaves its best plan in x. */
double dopt_concave_chord_bound(dopt_concave *search);

/* After that: whether at most this many plans have a chord bound within the cutoff, and a function
 * that offers them all. */
bool dopt_concave_has_few_plans(dopt_concave *search, int64_t most);
void dopt_concave_list(dopt_concave *search);

/* Offer x if it keeps to the limit on sites and, in a ranking, to the ranges. */
void dopt_concave_offer(dopt_concave *search);

/* Return the Lagrangian bound after at most this many subgradient steps, and narrow the ranges by
 * it. `bound`, the node's bound so far, sets the first step's size. */
double dopt_concave_lagrangian_bound(dopt_concave *search, double bound, int steps);

/* Given the full ranges, a guess at how much more than the optimum the last of the best `plans`
 * costs; or 0 for none. */
double dopt_concave_spread(dopt_concave *search, const int64_t *optimum, size_t plans);

#endif
