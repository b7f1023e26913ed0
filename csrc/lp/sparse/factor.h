/* The inverse of a sparse basis, as a product of elementary matrices: a triangular factorisation,
 * then one more for each pivot since. Dropping the last ones undoes those pivots. */
#ifndef DOPT_LP_SPARSE_FACTOR_H
#define DOPT_LP_SPARSE_FACTOR_H

#include "base/arena.h"
#include "base/entry.h"
#include "lp/sparse/sparse.h"

typedef struct {
    dopt_run *run;
    /* In the order in which they apply to a column. Each starts with its pivot's row and
     * reciprocal. */
    dopt_sparse etas;
    size_t built; /* how many of them the factorisation made */
    size_t work;  /* that it took */

    dopt_sparse upper, kernel, by_row;
    uint32_t *members, *row_counts, *column_counts, *queue;
    double *dense;
    bool *marked;
    dopt_entry *order;
} dopt_factor;

/* For up to `rows` rows. The arrays belong to the arena. */
void dopt_factor_init(dopt_factor *factor, dopt_arena *arena, size_t rows);
void dopt_factor_release(dopt_factor *factor);

/* Variable j below columns->count is that column; columns->count + i is the unit column of row i.
 * Reorders `basis` so that each variable sits at its pivot's row. Columns that depend on others
 * give way to unit columns. */
bool dopt_factor_build(dopt_factor *factor, const dopt_sparse *columns, uint32_t *basis,
                       size_t rows);

/* Multiply by the inverse in place: a column, two columns, or a row. */
void dopt_factor_ftran(const dopt_factor *factor, double *column);
void dopt_factor_ftran_pair(const dopt_factor *factor, double *first, double *second);
void dopt_factor_btran(const dopt_factor *factor, double *row);

/* Replace the variable at `row` by the one with this solved column. */
bool dopt_factor_update(dopt_factor *factor, const double *column, size_t rows, size_t row);

static inline size_t dopt_factor_updates(const dopt_factor *factor)
{
    return factor->etas.count - factor->built;
}

/* Whether building it afresh would now save time. */
bool dopt_factor_is_stale(const dopt_factor *factor);

#endif
