/* Published algorithms for integer programs with any signs. */
#ifndef DOPT_MIP_PUBLISHED_INTEGER_H
#define DOPT_MIP_PUBLISHED_INTEGER_H

#include "base/archive.h"
#include "base/ordering.h"

/* Maximise each of constants + gains . x, with matrix . x <= sides and 0 <= x <= upper. Both
 * matrices are stored variable by variable. No sum, nor its distance from a side, overflows. */
typedef struct {
    size_t variables, rows, objectives;
    const int64_t *gains, *constants, *matrix, *sides, *upper;
} dopt_inequalities;

/* The subsets of at most `most` items, by the sum of their gains, which must not be negative and
 * must fall along `order` (Emelichev and Komlik, IV §2). Given `rows` inequalities, stored as
 * above, it leaves out each branch whose decided items make one of them impossible. NULL if the run
 * stops. */
dopt_ordering *dopt_subsets_create(dopt_run *run, const int64_t *gains, const int64_t *order,
                                   size_t count, size_t most, size_t rows, const int64_t *matrix,
                                   const int64_t *sides);

/* Passes on those plans of a relaxation that meet every row (IV §1 and §2). */
typedef struct {
    const dopt_inequalities *program;
    dopt_ordering *ordering;
    const int64_t *mirrored; /* the ordering counts these variables down from their upper bounds */
    int64_t offset;          /* added to the ordering's scores */
    int64_t ceiling;         /* plans that score more are skipped unseen */

    int64_t *x, *sums, score; /* the caller provides room for a plan, and for a sum per row */
    int64_t listed, checked;
} dopt_filter;

/* Find the next plan among at most this many that score at least `floor`. Lowers the run's bound
 * as it goes. Returns 1 if there is one, -1 at the end or if the run stops, and otherwise 0. */
int dopt_filter_next(dopt_filter *filter, int64_t floor, int64_t tries);

typedef struct {
    int64_t iterations;     /* trial plans */
    int64_t best_iteration; /* the one that found the last record */
    int64_t forced_groups;
} dopt_trial_counters;

/* Implicit enumeration of binary variables by the additive algorithm. Without an archive it is
 * Balas's, and improves the run's incumbent in `x`. With one it is Semenova and Chayka's, for
 * several objectives. No variable may have a gain without also having a loss. */
void dopt_additive(dopt_run *run, const dopt_inequalities *program, dopt_archive *archive,
                   int64_t *x, dopt_trial_counters *counters);

typedef struct {
    const int64_t *queue, *start;
    const double *norms; /* a row's excess is divided by this */
    int64_t order, alpha, iterations;
    uint64_t seed;
} dopt_descent_settings;

/* The local-stochastic search (VI §2), where less excess over the sides comes before more gain. */
void dopt_stochastic_descent(dopt_run *run, const dopt_inequalities *program,
                             dopt_descent_settings settings, int64_t *x,
                             dopt_trial_counters *counters);

#endif
