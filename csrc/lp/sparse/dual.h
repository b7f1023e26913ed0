/* The sparse dual simplex, for programs with many rows: steepest-edge pricing, a long-step ratio
 * test with Harris's tolerance, and perturbed costs (see A. Koberstein's thesis, 2005).
 *
 * Variable j below n is a column. Variable n + i is the slack of row i, minus the row's sum.
 * Callers change `lower` and `upper` freely between solves.
 *
 * Nothing that it reports about bounds rests on the basis being accurate: see dopt_dual_safe_bound.
 */
#ifndef DOPT_LP_SPARSE_DUAL_H
#define DOPT_LP_SPARSE_DUAL_H

#include "lp/sparse/factor.h"
#include "lp/sparse/linear.h"

#define DOPT_FAR 1e6

enum { DOPT_AT_LOWER, DOPT_AT_UPPER, DOPT_AT_ZERO, DOPT_BASIC };

typedef enum {
    DOPT_SOLVED,
    DOPT_CUT_OFF,   /* proved: infeasible, or above the cutoff */
    DOPT_UNBOUNDED, /* or infeasible; `ray` is a column that can grow without end */
    DOPT_UNSOLVED   /* the pivots ran out, the arithmetic broke down, or the run stopped */
} dopt_outcome;

typedef struct {
    double ratio, size; /* the reduced cost over the pivot, and the pivot */
    uint32_t variable;
} dopt_breakpoint;

typedef struct {
    dopt_run *run;
    dopt_arena arena;
    const dopt_linear *linear;
    size_t n, m, row_room;
    double *lower, *upper;
    double tolerance, cost_tolerance; /* on values, and on reduced costs */
    double relative_tolerance;        /* of a value, by which it may pass its bound in any case */
    bool has_far_bound; /* some finite bound is so far out that values near it have lost their
                           digits */
    double cost_error;  /* the most that perturbing the costs moves the objective */
    int64_t pivots, work;
    size_t ray;

    /* What a snapshot holds. These arrays share one block. */
    double *x; /* of the basic variables, only after a solve */
    double *reduced, *cost;
    double *weights; /* squared lengths of the inverse's rows, by basic variable */
    uint32_t *basis;
    uint8_t *state;
    size_t block_size;
    double objective;
    bool perturbed;
    dopt_factor factor;
    int64_t builds;

    /* From the last proof: a bound; what each unit away from its best end adds to it, by column;
     * and how much of the bound was given up for rounding. */
    double bound, *safe_reduced, margin;

    double *basic_x, *basic_lower, *basic_upper; /* by row */
    double *direction; /* 1 at the lower bound, -1 at the upper, 0 if basic or fixed */
    size_t free_count;
    double *perturbation, *sizes, *alpha, *rho, *column, *scratch, *phase1_lower, *phase1_upper;
    dopt_breakpoint *breakpoints;
} dopt_dual;

typedef struct {
    void *block;
    double objective;
    bool perturbed;
    size_t etas;
    int64_t builds;
} dopt_snapshot;

/* Start from the slacks. The program may grow to `row_room` rows. Release it even if this fails. */
bool dopt_dual_init(dopt_run *run, dopt_dual *lp, const dopt_linear *linear, size_t row_room);
void dopt_dual_release(dopt_dual *lp);

/* Take up the basis in `state`, after a change to that or to the program's rows or costs. */
bool dopt_dual_reload(dopt_dual *lp);

/* Switch between the perturbed and the true costs. */
void dopt_dual_perturb(dopt_dual *lp, bool perturbed);

dopt_outcome dopt_dual_solve(dopt_dual *lp, double cutoff, int64_t pivots);

/* With the true costs and this tolerance on values, on a fresh factorisation. */
#define DOPT_PRECISE 1e-11
dopt_outcome dopt_dual_solve_precisely(dopt_dual *lp, double cutoff, double tolerance);

/* Set and return `bound`: the Lagrangian bound of the current multipliers, less all that rounding
 * could have added (Neumaier and Shcherbina, 2004). It holds whatever they are, except that a
 * reduced cost that is zero but for rounding counts as zero on a continuous or unbounded column. */
double dopt_dual_safe_bound(dopt_dual *lp);

/* Whether these multipliers prove in that way that there is no solution. */
bool dopt_dual_proves_infeasible(dopt_dual *lp, const double *multipliers);

/* Set `rho` to a row of the basis inverse. */
void dopt_dual_inverse_row(dopt_dual *lp, size_t row);

/* A snapshot's block comes from the simplex's arena. It leaves out the bounds. */
void dopt_snapshot_init(dopt_dual *lp, dopt_snapshot *snapshot);
void dopt_dual_save(const dopt_dual *lp, dopt_snapshot *snapshot);
void dopt_dual_restore(dopt_dual *lp, dopt_snapshot *snapshot);

/* For the simplex's own files: factorise, and recompute the reduced costs. */
bool dopt_dual_refactorise(dopt_dual *lp);

#endif
