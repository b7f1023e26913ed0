/* What the files of the simplex share. */
#ifndef DOPT_LP_DENSE_SIMPLEX_INTERNAL_H
#define DOPT_LP_DENSE_SIMPLEX_INTERNAL_H

#include <math.h>

#include "lp/dense/simplex.h"

/* A basic value this far outside its bounds is infeasible; rows are scaled to entries up to 1. */
#define DOPT_FEASIBLE 1e-9

/* The inner loops of simplex_kernels.h, compiled for one instruction set. */
typedef struct dopt_simplex_kernels {
    bool (*solve)(dopt_simplex *simplex, dopt_lp *lp, double cutoff);
    size_t (*fix_columns)(const dopt_simplex *simplex, dopt_lp *lp, double gap);
    void (*update_values)(const dopt_simplex *simplex, dopt_lp *lp, const double *column);
} dopt_simplex_kernels;

extern const dopt_simplex_kernels dopt_simplex_plain, dopt_simplex_avx2, dopt_simplex_avx512;

static inline size_t dopt_round_up(size_t count)
{
    return (count + 7) / 8 * 8;
}

/* Add a multiple of a position's column to a vector over the rows. */
static inline void dopt_lp_add_column(const dopt_simplex *simplex, const dopt_lp *lp,
                                      size_t position, double times, double *sum)
{
    if (position < simplex->width) {
        sum[position] += times;
        return;
    }
    const double *entry = lp->columns.matrix + (position - simplex->width);
    for (size_t row = 0; row < simplex->rows; row++, entry += lp->columns.stride)
        sum[row] += times * *entry;
}

/* Make a position basic in a row. A member of a group needs no upper bound of 1, because its key
 * would turn negative first. */
static inline void dopt_lp_set_basic(const dopt_simplex *simplex, dopt_lp *lp, size_t row,
                                     size_t position)
{
    bool member = simplex->program->groups && position >= simplex->width;
    lp->basis[row] = (uint32_t)position;
    lp->basic_lower[row] = lp->lower[position];
    lp->basic_upper[row] = member && lp->upper[position] > 0 ? HUGE_VAL : lp->upper[position];
    lp->direction[position] = 0;
}

/* simplex.c: go back to the basis of slacks. */
void dopt_lp_reset(dopt_simplex *simplex, dopt_lp *lp);

/* simplex_groups.c */
void dopt_lp_choose_key(const dopt_simplex *simplex, dopt_lp *lp, size_t first, size_t end);
void dopt_lp_replace_key(dopt_simplex *simplex, dopt_lp *lp, size_t key);
size_t dopt_lp_infeasible_key_row(dopt_simplex *simplex, dopt_lp *lp, size_t row, double score);

#endif
