#include "nonlinear/concave/curves.h"

#include <assert.h>

#include "base/arithmetic.h"

/* The last piece that starts at or before x, or else the first. */
static int64_t piece_at(const dopt_curves *curves, size_t curve, double x)
{
    int64_t low = curves->starts[curve], high = curves->starts[curve + 1];
    while (high - low > 1) {
        int64_t middle = (low + high) / 2;
        *(curves->at[middle] <= x ? &low : &high) = middle;
    }
    return low;
}

double dopt_curve_value(dopt_run *run, const dopt_curves *curves, size_t curve, double x)
{
    if (curves->starts[curve] == curves->starts[curve + 1]) {
        /* The host's function may be slow, so look at the clock after every few calls. */
        double value = dopt_run_tick(run, 4096) && run->status == DOPT_OK
                           ? curves->call(curves->host, curve, x)
                           : (double)NAN;
        return isnan(value) ? dopt_run_stop(run, DOPT_STOPPED) : value;
    }
    if (x == 0)
        return 0;
    int64_t piece = piece_at(curves, curve, x);
    double value = curves->value[piece] + curves->slope[piece] * (x - curves->at[piece]);
    double scale = curves->scale[curve];
    return scale == 0 ? value : value + scale * pow(x, curves->power[curve]);
}

typedef struct {
    double at, value, height; /* above the chord */
} bend;

/* Propose a new knot for chord k: a breakpoint of the curve near its middle, or else the middle. */
static bend bend_of(dopt_run *run, const dopt_curves *curves, size_t curve, const dopt_knots *knots,
                    size_t k, bool whole)
{
    double low = knots->at[k], high = knots->at[k + 1], x = low + (high - low) / 2;
    if (curves->starts[curve] < curves->starts[curve + 1]) {
        int64_t piece = piece_at(curves, curve, x);
        if (curves->at[piece] > low)
            x = curves->at[piece];
        else if (piece + 1 < curves->starts[curve + 1] && curves->at[piece + 1] < high)
            x = curves->at[piece + 1];
    }
    if (whole)
        x = dopt_fmax(floor(x), low + 1);
    if (!(low < x && x < high))
        return (bend){0};
    double value = dopt_curve_value(run, curves, curve, x), share = (x - low) / (high - low);
    double left = knots->value[k], right = knots->value[k + 1];
    double noise = DOPT_MARGIN * (fabs(left) + fabs(right));
    return (bend){x, value, value - (left + share * (right - left)) - noise};
}

void dopt_curve_knots(dopt_run *run, const dopt_curves *curves, size_t curve, double low,
                      double high, bool whole, dopt_knots *knots)
{
    *knots = (dopt_knots){2, {low, high}, {dopt_curve_value(run, curves, curve, low)}};
    assert(low <= high);
    knots->value[1] = dopt_curve_value(run, curves, curve, high);
    bend bends[DOPT_MOST_KNOTS] = {bend_of(run, curves, curve, knots, 0, whole)};
    for (;;) {
        size_t best = 0;
        for (size_t k = 1; k + 1 < knots->count; k++)
            best = bends[k].height > bends[best].height ? k : best;
        if (!(bends[best].height > 0))
            return;
        for (size_t k = knots->count++; k > best + 1; k--)
            knots->at[k] = knots->at[k - 1], knots->value[k] = knots->value[k - 1],
            bends[k] = bends[k - 1];
        knots->at[best + 1] = bends[best].at, knots->value[best + 1] = bends[best].value;
        if (knots->count == DOPT_MOST_KNOTS)
            return;
        for (size_t k = best; k <= best + 1; k++)
            bends[k] = bend_of(run, curves, curve, knots, k, whole);
    }
}

double dopt_curve_magnitude(dopt_run *run, const dopt_curves *curves, size_t curve, double low,
                            double high, bool whole)
{
    double middle = low + (high - low) / 2, most = 0;
    double places[] = {low, whole ? floor(middle) : middle, high};
    for (size_t k = 0; k < 3; k++)
        most = dopt_fmax(most, fabs(dopt_curve_value(run, curves, curve, places[k])));
    /* The middle is at least a third of the way from each end, and no slope grows beyond it. */
    return 5 * most;
}
