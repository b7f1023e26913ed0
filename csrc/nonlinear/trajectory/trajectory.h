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

/* The inner problem, for given moments.
 *
 * With a weight w_i per moment, the impulses of least sum of |v_i|^2 / w_i are a projection, and
 * its multipliers u give the dual bound target . u / max |A_i' u|. Newton's method with a barrier
 * moves the weights until the two meet. */
typedef struct {
    dopt_run *run;
    const dopt_correction *problem;
    double lower, upper;
    double *impulses; /* by component, the chosen moments one after another; they cost `upper` */
    double *dual;     /* by row; it proves `lower` */
    int64_t steps;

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

/* x marks the moments. */
dopt_verdict dopt_correct(dopt_corrector *corrector, const int64_t *x, double cutoff);

typedef struct {
    int64_t nodes, corrections, steps, doubts;
} dopt_correction_counters;

/* Multipliers that prove one set of moments too dear do so for every set without a moment that
 * breaks their limit. The search keeps recent ones, and branches on the fewest such moments. */
void dopt_correction_search(dopt_run *run, const dopt_correction *problem,
                            const dopt_request *request, dopt_correction_counters *counters);

#endif
