/* Best-first branch and bound over the range of each site's load.
 *
 * Two bounds narrow the ranges. One prices the customers, and lets each site choose the best of a
 * few chords of its curve. The other is Emelichev and Komlik's (V §1): a single chord per site
 * makes the cost separable. Once few plans lie under that one, or it is close, they are listed. */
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
    double values[DOPT_MOST_KNOTS], best; /* of each chord at the prices, and the least */
    size_t chord;                         /* that has the least */
    bool taken;
    double share;        /* of recent prices at which it was taken */
    dopt_line line;      /* the single chord */
    double error, split; /* how far that lies under the curve, and where */
    double forced, possible;
    double paid; /* for its load in the optimum of a ranking */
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
    double *unloaded_cost;         /* by customer: the least cost of a pair without load */
    double last_taken, first_left; /* the values at the edge of the limit on sites, or 0 */
    uint64_t tried;                /* a hash of the last chords that a plan was built from */
    size_t *wanted;
    dopt_entry *entries;

    double *cheapest; /* by customer, under the single chords */
    double floor;     /* their bound */
    dopt_option *options;
    size_t *option_starts, flexible;
} dopt_concave;

/* Bring the knots up to date with the ranges, and apply the limit on sites. Returns false if no
 * plan is left. `undecided` receives whether that limit can still be broken. */
bool dopt_concave_propagate(dopt_concave *search, bool *undecided);

/* The separable bound. Narrows the ranges, and leaves its best plan in x. */
double dopt_concave_chord_bound(dopt_concave *search);

/* After that: whether at most this many plans lie under the cutoff; and offering them. */
bool dopt_concave_has_few_plans(dopt_concave *search, int64_t most);
void dopt_concave_list(dopt_concave *search);

/* Offer x if it keeps to the limit on sites and, in a ranking, to the ranges. */
void dopt_concave_offer(dopt_concave *search);

/* The priced bound, after at most this many steps from `bound`. Narrows the ranges. */
double dopt_concave_lagrangian_bound(dopt_concave *search, double bound, int steps);

/* Given the full ranges, a guess at how much more than the optimum the last of the best `plans`
 * costs; or 0 for none. */
double dopt_concave_spread(dopt_concave *search, const int64_t *optimum, size_t plans);

#endif
