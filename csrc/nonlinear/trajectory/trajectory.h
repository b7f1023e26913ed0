/* Trajectory correction (Emelichev and Komlik, V §7): impulses v_i at a few moments, with the sum
 * of A_i v_i equal to the target and the least sum of |v_i|. */
#ifndef DOPT_NONLINEAR_TRAJECTORY_TRAJECTORY_H
#define DOPT_NONLINEAR_TRAJECTORY_TRAJECTORY_H

#include "base/driver.h"

typedef struct {
    size_t moments, rows, most;
    const int64_t *starts; /* moment i has the components from starts[i] to starts[i + 1] */
    const double *effects; /* by component and row. Each row's largest is about 1 */
    const double *target;
} dopt_correction;

/* The inner problem, for given moments: a minimum sum of norms, solved by a barrier method.
 *
 * With a weight w_i per moment, the impulses of least sum of |v_i|^2 / w_i are a projection, and
 * its multipliers u give the dual bound target . u / max |A_i' u|. Newton's method with a
 * logarithmic barrier moves the weights until the two bounds meet. */
typedef struct {
    dopt_run *run;
    const dopt_correction *problem;
    double lower, upper;
    double *impulses; /* by component, the chosen moments one after another; they cost `upper` */
    double *dual;     /* by row; it proves `lower` */
    int64_t steps;

    /* Workspace. There are `count` chosen moments with `width` components, of which moment i has
     * those from ends[i] to ends[i + 1]. `basis` spans their effects with `rank` orthonormal
     * vectors, and `columns` and `target` are expressed in it. */
    size_t count, width, rank, *ends;
    double *basis, *columns, *target, *factor, *triangle, *image, *multipliers, *scaled;
    double *weights, *step, *trial, *spans, *hessian;
} dopt_corrector;

/* For up to this many moments at once. Its arrays belong to the arena. */
bool dopt_corrector_init(dopt_corrector *corrector, dopt_arena *arena,
                         const dopt_correction *problem, size_t most);

typedef enum {
    DOPT_REACHED,      /* the bounds agree to a relative 1e-9 */
    DOPT_UNREACHABLE,  /* the target lies outside the span of the effects */
    DOPT_ABOVE_CUTOFF, /* the lower bound is above the cutoff, or the run stopped */
    DOPT_UNSURE        /* rounding kept the bounds apart */
} dopt_verdict;

/* Solve the inner problem for the moments that x marks. */
dopt_verdict dopt_correct(dopt_corrector *corrector, const int64_t *x, double cutoff);

typedef struct {
    int64_t nodes, corrections, steps, doubts;
} dopt_correction_counters;

/* Depth-first branch and bound over the sets of moments, with dual certificates as cuts.
 * Multipliers that put one set above the cutoff do the same for every set, unless it has a moment
 * that violates their dual constraint. The search keeps recent certificates, and branches on the
 * moments that violate the one with the fewest. */
void dopt_correction_search(dopt_run *run, const dopt_correction *problem,
                            const dopt_request *request, dopt_correction_counters *counters);

#endif
