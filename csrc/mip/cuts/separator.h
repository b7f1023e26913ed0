/* Cutting planes for the root. Each holds for every wanted plan within the current bounds: its side
 * is moved out by all that rounding could have cost.
 *
 * Most come from a base inequality, which is a sum of rows. gomory.c, aggregation.c and zero_half.c
 * choose the rows; substitution.c turns their sum into a mixed knapsack; and mir.c or flow_cover.c
 * derives the cut from that. */
#ifndef DOPT_MIP_CUTS_SEPARATOR_H
#define DOPT_MIP_CUTS_SEPARATOR_H

#include "base/arithmetic.h"
#include "lp/sparse/dual.h"
#include "mip/mip.h"
#include "mip/propagation/domain.h"

/* A sparse sum being added up, with the magnitudes of what went into each entry. Both are zero
 * outside `support`. */
typedef struct {
    double *values, *sizes;
    uint32_t *support;
    size_t count;
} dopt_sum;

/* A literal of a continuous column is at least constant + slope * (an integer column). */
typedef struct {
    double slope, constant;
    double distance; /* of the relaxation's solution from it, or HUGE_VAL if there is none */
    uint32_t column;
} dopt_variable_bound;

/* A term of a mixed knapsack: a variable's distance from one of its bounds, counted in steps that
 * are whole if `whole` is set. */
typedef struct {
    double weight, distance, range;
    double cut;  /* its coefficient in the cut */
    double step; /* what the variable gains by each unit of distance */
    uint32_t variable;
    bool whole, from_variable_bound, in_cover;
} dopt_item;

/* The sum of weight * distance over the items is at most `side`. */
typedef struct {
    dopt_item *items;
    size_t count;
    double side;
} dopt_knapsack_row;

/* A binary variable of a knapsack row, complemented if need be to make its weight positive.
 * `lifted` is its coefficient in the cover inequality, and `value` its value in the relaxation. */
typedef struct {
    int64_t weight, lifted;
    double value;
    uint32_t column;
    bool complemented;
} dopt_cover_item;

typedef struct {
    dopt_sides sides;
    int age;       /* for how many rounds it has been slack */
    size_t source; /* the separator that found it */
} dopt_pooled_cut;

#define DOPT_SEPARATOR_COUNT 6

/* A separator whose cuts are not chosen sits out rounds, twice as many each time. */
typedef struct {
    int pause, next_round;
    bool chosen; /* some cut of its last round was */
} dopt_separator_record;

typedef struct {
    dopt_arena arena;
    const dopt_mip *mip;
    dopt_dual *lp;
    dopt_domain *domain;
    size_t model_rows; /* the rows after these are cuts */
    size_t longest;    /* cuts with more terms are not kept */
    int64_t limit;     /* a separator stops when the simplex's work has reached this */
    uint64_t random;
    int round;
    size_t current;
    dopt_separator_record records[DOPT_SEPARATOR_COUNT];

    /* The cuts of recent rounds, as pool . x <= side. */
    dopt_sparse pool;
    dopt_pooled_cut *cuts;
    size_t cut_room;

    /* What probing has found. If a binary's literal is at its upper bound, the line `probes` gives
     * for it, counted from 1, has lower bounds on other literals. */
    dopt_sparse implications;
    uint32_t *probes;
    dopt_variable_bound *variable_bounds; /* by literal: the closest one */

    /* Over the simplex's variables: `base` is a sum of rows with their slacks, which equals 0. */
    dopt_sum base, scratch;
    dopt_item *items;
    dopt_cover_item *cover;
    dopt_entry *order;
    int64_t *table;
} dopt_separator;

/* Release it even if this fails. */
bool dopt_separator_init(dopt_separator *separator, const dopt_mip *mip, dopt_dual *lp,
                         dopt_domain *domain, size_t model_rows);
void dopt_separator_release(dopt_separator *separator);

/* Fill the pool for the relaxation's solution. Each separator may take about this much work. Any
 * bound that probing rules out goes to the domain as a nogood. */
void dopt_separate(dopt_separator *separator, int64_t work);

/* selection.c: append the pool's best cuts to the simplex's program, with at most this many terms.
 * Returns how many; the simplex must then be reloaded. */
size_t dopt_cuts_select(dopt_separator *separator, dopt_linear *linear, size_t terms);
/* Remove the cuts that are slack, and reload the simplex. */
bool dopt_cuts_drop_slack(dopt_dual *lp, dopt_linear *linear, size_t model_rows);

/* The rest is for the separators. */

static inline void dopt_sum_add(dopt_sum *sum, size_t index, double value)
{
    sum->support[sum->count] = (uint32_t)index;
    sum->count += sum->sizes[index] == 0;
    sum->values[index] += value;
    sum->sizes[index] += fabs(value) + 1e-300;
}

static inline void dopt_sum_clear(dopt_sum *sum)
{
    for (; sum->count; sum->count--)
        sum->values[sum->support[sum->count - 1]] = sum->sizes[sum->support[sum->count - 1]] = 0;
}

static inline bool dopt_separator_has_time(dopt_separator *separator)
{
    return separator->lp->work < separator->limit && dopt_run_tick(separator->lp->run, 200);
}

static inline bool dopt_is_binary(const dopt_dual *lp, size_t column)
{
    return lp->linear->integer[column] && lp->upper[column] - lp->lower[column] == 1;
}

static inline bool dopt_is_fractional(const dopt_dual *lp, size_t column)
{
    return lp->linear->integer[column] && fabs(lp->x[column] - floor(lp->x[column] + 0.5)) > 1e-5;
}

/* How far a variable of the simplex is from its nearer bound. */
static inline double dopt_distance_to_bound(const dopt_dual *lp, size_t j)
{
    return dopt_fmin(lp->x[j] - lp->lower[j], lp->upper[j] - lp->x[j]);
}

/* Offer the open line of the pool as a cut. Returns whether it is violated enough to be kept. */
bool dopt_cuts_offer(dopt_separator *separator, double side, double unit);

/* substitution.c: add a row to the base; and offer the best cut that sign * base <= 0 gives. If
 * `as_scaled`, it is only rounded as it stands. Returns whether a cut was kept. */
void dopt_base_add_row(dopt_separator *separator, size_t row, double multiplier);
bool dopt_base_cut(dopt_separator *separator, double sign, bool as_scaled);

/* Measure an item from its other bound. */
void dopt_item_complement(dopt_knapsack_row *row, dopt_item *item);

/* Each of these sets the items' `cut` and the cut's side if it finds one with a greater efficacy
 * than this, and returns the greater efficacy. The first may complement items. */
double dopt_mixed_integer_rounding(dopt_separator *separator, dopt_knapsack_row *row,
                                   bool as_scaled, double efficacy, double *side);
double dopt_flow_cover(dopt_separator *separator, dopt_knapsack_row *row, double efficacy,
                       double *side);

/* implied_bounds.c: the line of `implications` for a binary's literal, or DOPT_NO_HANDLE if the
 * work does not allow a probe. */
uint32_t dopt_implications_of(dopt_separator *separator, uint32_t literal);

/* This also finds the variable bounds, so it comes first. */
void dopt_separate_implied_bounds(dopt_separator *separator);
void dopt_separate_cliques(dopt_separator *separator);
void dopt_separate_covers(dopt_separator *separator);
void dopt_separate_aggregations(dopt_separator *separator);
void dopt_separate_gomory(dopt_separator *separator);
void dopt_separate_zero_half(dopt_separator *separator);

#endif
