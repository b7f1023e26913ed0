#include "lp/subgradient.h"

#include <assert.h>

#include "base/arithmetic.h"

/* Keeping this share of the last direction damps the zigzag of plain subgradient steps. */
#define DEFLECTION 0.7

bool dopt_subgradient_init(dopt_subgradient *method, dopt_arena *arena, size_t count)
{
    method->count = count;
    DOPT_TAKE(arena, method->sizes, count);
    DOPT_TAKE(arena, method->signs, count);
    DOPT_TAKE(arena, method->trial, count);
    DOPT_TAKE(arena, method->direction, count);
    DOPT_TAKE(arena, method->slopes, count);
    for (size_t k = 0; !arena->failed && k < count; k++)
        method->sizes[k] = 1;
    return !arena->failed;
}

/* Set the next direction, leaving out components that would push a multiplier past 0. Returns the
 * squared length to divide the step by, or 0 at an optimum. */
static double deflect(dopt_subgradient *method, double deflection)
{
    double length = 0, slope_length = 0;
    for (size_t k = 0; k < method->count; k++) {
        double slope = method->slopes[k], direction = slope + deflection * method->direction[k];
        assert(method->sizes[k] > 0 && !(method->signs[k] * method->trial[k] < 0));
        if (method->signs[k] && method->trial[k] == 0) {
            slope = method->signs[k] * slope < 0 ? 0 : slope;
            direction = method->signs[k] * direction < 0 ? 0 : direction;
        }
        method->direction[k] = direction;
        length += direction * direction;
        slope_length += slope * slope;
    }
    return slope_length > 1e-24 ? dopt_fmax(length, slope_length) : 0;
}

double dopt_subgradient_ascend(dopt_subgradient *method, double *multipliers, double cutoff,
                               dopt_step_rule rule)
{
    size_t bytes = method->count * sizeof *multipliers;
    double *trial = memcpy(method->trial, multipliers, bytes), best = -HUGE_VAL,
           distance = rule.distance;
    for (int step = 0, failures = 0; step < rule.steps; step++) {
        double bound = method->evaluate(method->context, trial, method->slopes);
        if (!(bound > -HUGE_VAL))
            break;
        if (bound > best) {
            distance *= step && bound - best > distance / 2 ? 1.5 : 1;
            failures = 0;
            best = bound;
            memcpy(multipliers, trial, bytes);
        } else if (++failures == rule.patience) {
            failures = 0;
            distance /= 2;
        }
        double length = deflect(method, step ? DEFLECTION : 0);
        if (best > cutoff || length == 0 || distance < rule.least_distance)
            break;
        if (step == 0)
            distance = dopt_fmin(distance, 1.5 * (cutoff - best) + rule.overshoot);
        double stride = (dopt_fmin(best - bound, distance) + distance) / length;
        for (size_t k = 0; k < method->count; k++) {
            double multiplier = trial[k] + stride * method->direction[k] / method->sizes[k];
            trial[k] = method->signs[k] * multiplier < 0 ? 0 : multiplier;
        }
    }
    return best;
}
