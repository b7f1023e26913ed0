/* Cutting planes for the root: lifted covers, and mixed-integer rounding of single rows and of
 * tableau rows (Gomory's cuts). Each holds for every plan within the current bounds: its side is
 * moved out by all that rounding could have cost. */
#ifndef DOPT_MIP_CUTS_H
#define DOPT_MIP_CUTS_H

#include "lp/sparse/dual.h"

/* A variable of a mixed-integer rounding (MIR) cut after bound substitution: it is replaced by its
 * distance from its nearer bound, counted in steps that are whole if `whole` is set. */
typedef struct {
    double weight, distance, range;
    double step; /* what the variable gains by each unit of distance */
    uint32_t variable;
    bool whole;
} dopt_mir_item;

/* A binary variable of a knapsack row, complemented if need be to make its weight positive.
 * `lifted` is its coefficient in the cover inequality, and `value` its value in the relaxation. */
typedef struct {
    int64_t weight, lifted;
    double value;
    uint32_t column;
    bool complemented;
} dopt_cover_item;

typedef struct {
    dopt_arena arena;
    dopt_dual *lp;
    size_t longest; /* cuts with more terms are not kept */

    /* The candidate cuts, as pool . x <= sides. `ranks` orders them by efficacy, which is the
     * distance by which a cut separates the relaxation's solution. */
    dopt_sparse pool;
    dopt_sides *sides;
    dopt_entry *ranks;
    size_t room;

    /* A row being added up, and the magnitudes of what went into each entry. Both are zero between
     * uses, and `support` lists the columns in use. */
    double *dense, *sizes;
    uint32_t *support;
    dopt_mir_item *items;
    dopt_cover_item *cover;
    dopt_entry *order;
    int64_t *table;
} dopt_separator;

/* Release it even if this fails. */
bool dopt_separator_init(dopt_separator *separator, dopt_dual *lp);
void dopt_separator_release(dopt_separator *separator);

/* Whether the workspace is clean, and every candidate cuts off the relaxation's solution. */
bool dopt_separator_audit(const dopt_separator *separator);

/* Append the best cuts to the simplex's program, whose first `model_rows` rows are not cuts.
 * Returns how many; the simplex must then be reloaded. */
size_t dopt_cuts_add(dopt_separator *separator, dopt_linear *linear, size_t model_rows,
                     bool gomory);

/* Remove the cuts that are slack, and reload the simplex. */
bool dopt_cuts_drop_slack(dopt_dual *lp, dopt_linear *linear, size_t model_rows);

/* For the separators: offer the open line of the pool as a candidate. */
void dopt_cuts_offer(dopt_separator *separator, double side, double unit);

void dopt_separate_cover(dopt_separator *separator, size_t row, double sign);
void dopt_separate_mir(dopt_separator *separator, size_t row);
void dopt_separate_gomory(dopt_separator *separator, size_t position);

#endif
