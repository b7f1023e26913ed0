#include "lp/subgradient.h"

#include "base/arithmetic.h"

#define MEMORY 0.7

bool dopt_subgradient_init(dopt_subgradient *ascent, dopt_arena *arena, size_t count)
{
    ascent->count = count;
    DOPT_TAKE(arena, ascent->sizes, count);
    DOPT_TAKE(arena, ascent->signs, count);
    DOPT_TAKE(arena, ascent->trial, count);
    DOPT_TAKE(arena, ascent->direction, count);
    DOPT_TAKE(arena, ascent->slopes, count);
    for (size_t k = 0; !arena->failed && k < count; k++)
        ascent->sizes[k] = 1;
    return !arena->failed;
}

/* Turn the direction towards the slopes, and return its squared length; 0 at an optimum. */
static double deflect(dopt_subgradient *ascent, double memory)
{
    double length = 0, own = 0;
    for (size_t k = 0; k < ascent->count; k++) {
        double slope = ascent->slopes[k], direction = slope + memory * ascent->direction[k];
        if (ascent->signs[k] && ascent->trial[k] == 0) {
            slope = ascent->signs[k] * slope < 0 ? 0 : slope;
            direction = ascent->signs[k] * direction < 0 ? 0 : direction;
        }
        ascent->direction[k] = direction;
        length += direction * direction;
        own += slope * slope;
    }
    return own > 1e-24 ? dopt_fmax(length, own) : 0;
}

double dopt_subgradient_ascend(dopt_subgradient *ascent, double *prices, double cutoff,
                               dopt_pace pace)
{
    size_t bytes = ascent->count * sizeof *prices;
    double *trial = memcpy(ascent->trial, prices, bytes), best = -HUGE_VAL, reach = pace.reach;
    for (int step = 0, failures = 0; step < pace.steps; step++) {
        double bound = ascent->evaluate(ascent->context, trial, ascent->slopes);
        if (!(bound > -HUGE_VAL))
            break;
        if (bound > best) {
            reach *= step && bound - best > reach / 2 ? 1.5 : 1;
            failures = 0;
            best = bound;
            memcpy(prices, trial, bytes);
        } else if (++failures == pace.patience) {
            failures = 0;
            reach /= 2;
        }
        double length = deflect(ascent, step ? MEMORY : 0);
        if (best > cutoff || length == 0 || reach < pace.least_reach)
            break;
        if (step == 0)
            reach = dopt_fmin(reach, 1.5 * (cutoff - best) + 1e4 * pace.least_reach);
        double stride = (dopt_fmin(best - bound, reach) + reach) / length;
        for (size_t k = 0; k < ascent->count; k++) {
            double price = trial[k] + stride * ascent->direction[k] / ascent->sizes[k];
            trial[k] = ascent->signs[k] * price < 0 ? 0 : price;
        }
    }
    return best;
}
