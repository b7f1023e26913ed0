/* Concave functions of one variable. */
#ifndef DOPT_NONLINEAR_CONCAVE_CURVES_H
#define DOPT_NONLINEAR_CONCAVE_CURVES_H

#include "base/run.h"

/* Curve i is 0 at 0. Elsewhere it is scale[i] * x^power[i], plus the last of its pieces that starts
 * at or before x. Its pieces run from starts[i] to starts[i + 1]. The host evaluates a curve that
 * has none, and returns NaN to stop the run. */
typedef struct {
    const int64_t *starts;
    const double *at, *value, *slope;
    const double *scale, *power;
    double (*call)(void *host, size_t curve, double x);
    void *host;
} dopt_curves;

double dopt_curve_value(dopt_run *run, const dopt_curves *curves, size_t curve, double x);

/* The breakpoints of a piecewise linear underestimate, from left to right. They lie on the curve,
 * so by concavity the chords between them lie under it. */
#define DOPT_MOST_KNOTS 9
typedef struct {
    size_t count;
    double at[DOPT_MOST_KNOTS], value[DOPT_MOST_KNOTS];
} dopt_knots;

/* Place knots from `low` to `high` where the curve bends most, and only at integers if `whole`.
 * There are always at least two, even if `low` equals `high`. */
void dopt_curve_knots(dopt_run *run, const dopt_curves *curves, size_t curve, double low,
                      double high, bool whole, dopt_knots *knots);

typedef struct {
    double base, slope;
} dopt_line;

static inline dopt_line dopt_line_through(double x0, double y0, double x1, double y1)
{
    double slope = x1 > x0 ? (y1 - y0) / (x1 - x0) : 0;
    return (dopt_line){y0 - slope * x0, slope};
}

/* An upper bound on the curve's magnitude between `low` and `high`. */
double dopt_curve_magnitude(dopt_run *run, const dopt_curves *curves, size_t curve, double low,
                            double high, bool whole);

#endif
