/* The linear relaxation of a program, by a dense dual simplex made for tree searches.
 *
 * A relaxation is one block of memory, cheap to copy for a child node, and it shrinks as fixed
 * columns are dropped. Groups cost no rows: one column of each, its key, is basic implicitly
 * (Dantzig and Van Slyke's generalised upper bounds).
 *
 * Bounds are safe. The reduced costs are always those of *some* multipliers, up to a rounding
 * error that is tracked, however inexact the basis inverse has become; and the bound is the
 * Lagrangian bound of those multipliers. A bad basis costs time, never a plan. */
#ifndef DOPT_LP_DENSE_SIMPLEX_H
#define DOPT_LP_DENSE_SIMPLEX_H

#include "base/entry.h"
#include "base/share.h"
#include "lp/dense/program.h"

/* What all the relaxations of one program share: scaling, and scratch space. */
typedef struct dopt_simplex {
    dopt_run *run;
    const dopt_dense_program *program;
    size_t rows, width;         /* width: rows rounded up to 8 */
    double cost_unit;           /* a scaled cost times this is a score */
    double count_unit;          /* one item, in the scale of the row that counts them */
    double cost_size, row_size; /* the largest scaled sums of costs and over a row */
    int64_t worst;              /* no plan scores less */
    int64_t spacing;            /* every score is a multiple of this */
    int64_t pivots;

    double *scratch, *alpha, *ratios, *column, *moved;
    double *indices, *numbers; /* 0, 1, 2, ... as bit patterns, and as doubles */
    dopt_entry *entries;
    int64_t *mass;
    uint32_t *places;
    const struct dopt_simplex_code *code;
} dopt_simplex;

/* The columns that are left. A child shares its parent's until it drops some. */
typedef struct {
    size_t count, stride; /* stride: count rounded up to 8 */
    double *matrix;       /* scaled; the rows, then the costs */
    uint32_t *variable;
} dopt_columns;

/* Positions below `width` are the rows' slacks, each minus its row's sum. Column j is at position
 * width + j. A zeroed struct is ready to be loaded or copied into. */
typedef struct {
    dopt_columns columns;
    size_t span; /* width + columns.stride */

    /* Per position. */
    double *reduced, *lower, *upper;
    double *direction; /* 1 at the lower bound, -1 at the upper, 0 if basic or fixed */
    uint32_t *key;     /* the position of its group's key */

    /* Per row. */
    double *inverse; /* of the basis, column by column */
    double *values, *floors, *ceilings, *norms, *rhs;
    uint32_t *basis;

    double bound;           /* on the scaled objective, with its margin; set by dopt_lp_solve */
    double estimate;        /* the same without a margin, kept roughly between calls */
    double offset, settled; /* the bound's constant part; the cost of the dropped columns */
    double dual_size, error;
    size_t age; /* pivots since the basis was reset */
    bool empty; /* some group has no option left */

    void *block, *own_columns;
    size_t block_size, own_size;
} dopt_lp;

/* Returns false if the run stops. Release both even then. */
bool dopt_simplex_init(dopt_run *run, dopt_simplex *simplex, const dopt_dense_program *program,
                       dopt_lp *root);
void dopt_simplex_release(dopt_simplex *simplex);

/* `from` must not change its columns while the copy is in use. */
bool dopt_lp_copy(const dopt_simplex *simplex, dopt_lp *to, const dopt_lp *from);
void dopt_lp_release(const dopt_simplex *simplex, dopt_lp *lp);

/* Into a parcel, or out of one. */
bool dopt_lp_pass(const dopt_simplex *simplex, dopt_lp *lp, dopt_subproblem *parcel);

/* The scaled objective below which no plan reaches this score. */
double dopt_simplex_cutoff(const dopt_simplex *simplex, int64_t score);

/* No plan of the relaxation scores more than this. */
int64_t dopt_lp_score_bound(const dopt_simplex *simplex, const dopt_lp *lp);

/* Optimise, and set the bound. Returns false once that is proved to be below the cutoff. The basic
 * values are feasible unless the arithmetic broke down or the run stopped. */
bool dopt_lp_solve(dopt_simplex *simplex, dopt_lp *lp, double cutoff);

/* After a solve: narrow the columns to what can reach the cutoff. If enough are then fixed, drop
 * them and write their values to x, by variable. Returns false if memory runs
 * out. */
bool dopt_lp_shrink(dopt_simplex *simplex, dopt_lp *lp, double cutoff, int64_t *x);

/* Narrow a position's bounds. In a group, only to 0..0, or to 1..1 which forbids the others. */
void dopt_lp_restrict(dopt_simplex *simplex, dopt_lp *lp, size_t position, double lower,
                      double upper);

/* The range of positions of a position's group. */
void dopt_lp_group_of(const dopt_simplex *simplex, const dopt_lp *lp, size_t position,
                      size_t *first, size_t *end);

/* The bound that a nonbasic position is at. */
static inline double dopt_lp_resting_value(const dopt_lp *lp, size_t position)
{
    return lp->direction[position] < 0 ? lp->upper[position] : lp->lower[position];
}

/* The current value at each position, in scratch space that lasts until the next solve. */
const double *dopt_lp_values(dopt_simplex *simplex, const dopt_lp *lp);

#endif
