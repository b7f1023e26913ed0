/* The inverse of a sparse basis in product form: the eta matrices of an LU factorisation, followed
 * by one more eta for each pivot since. Dropping the last etas undoes those pivots, which makes
 * strong branching cheap. */
#ifndef DOPT_LP_SPARSE_FACTOR_H
#define DOPT_LP_SPARSE_FACTOR_H

#include "base/arena.h"
#include "base/entry.h"
#include "lp/sparse/sparse.h"

typedef struct {
    dopt_run *run;
    /* One line per eta, in the order in which FTRAN applies them. Its first term holds the pivot's
     * row and reciprocal, and the others are the rest of the pivot's column. */
    dopt_sparse etas;
    size_t built; /* how many etas came from the factorisation */
    size_t work;  /* the work that the factorisation took */

    /* The rest is workspace for factorising. The kernel is the basis without its slack columns and
     * their rows; `members` are its columns' variables, and `by_row` is its transpose. */
    dopt_sparse upper, kernel, by_row;
    uint32_t *members, *row_counts, *column_counts, *queue;
    double *dense;
    bool *marked;
    dopt_entry *order;
} dopt_factor;

/* Make room for up to `rows` rows. The arrays belong to the arena. */
void dopt_factor_init(dopt_factor *factor, dopt_arena *arena, size_t rows);
void dopt_factor_release(dopt_factor *factor);

/* Factorise a basis. Variable j below columns->count is that column, and columns->count + i is the
 * slack of row i. Reorders `basis` so that each variable sits at its pivot's row. If the basis is
 * singular, slacks replace the dependent columns. */
bool dopt_factor_build(dopt_factor *factor, const dopt_sparse *columns, uint32_t *basis,
                       size_t rows);

/* Multiply by the inverse in place: FTRAN for one or two columns, and BTRAN for a row. */
void dopt_factor_ftran(const dopt_factor *factor, double *column);
void dopt_factor_ftran_pair(const dopt_factor *factor, double *first, double *second);
void dopt_factor_btran(const dopt_factor *factor, double *row);

/* Replace the basic variable of `row`. `column` is the entering column after FTRAN. */
bool dopt_factor_update(dopt_factor *factor, const double *column, size_t rows, size_t row);

static inline size_t dopt_factor_updates(const dopt_factor *factor)
{
    return factor->etas.count - factor->built;
}

/* Whether building it afresh would now save time. */
bool dopt_factor_is_stale(const dopt_factor *factor);

/* Whether the etas invert this basis, as closely as its condition allows. Overwrites two arrays of
 * `rows` numbers. */
bool dopt_factor_audit(const dopt_factor *factor, const dopt_sparse *columns, const uint32_t *basis,
                       size_t rows, double *sum, double *size);

#endif
