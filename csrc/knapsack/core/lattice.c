/* Bounds from divisibility.
 *
 * Every change to the greedy plan is a whole combination of the items' (weight, value) pairs, so
 * it lies on the lattice that they span. When the items share a divisor, or their values are their
 * weights plus multiples of a constant, or they are multiples of two items, that lattice is coarse
 * and its best point under the linear relaxation lies well below the relaxation's optimum. */
#include <assert.h>

#include "base/arithmetic.h"
#include "knapsack/core/core.h"

/* Products below this cannot overflow. */
#define SAFE 0x1p61

/* A basis in Hermite normal form: (weight, value) and (0, rise), with 0 <= value < rise unless rise
 * is 0. */
typedef struct {
    int64_t weight, value, rise;
} lattice;

/* Division is slow, and multiplying by the reciprocal decides most cases. A true answer is
 * certain, but a false one may be wrong. */
static bool surely_divides(int64_t divisor, double reciprocal, int64_t number, int64_t *quotient)
{
    double ratio = (double)number * reciprocal;
    *quotient = (int64_t)(ratio + copysign(0.5, ratio));
    return (uint64_t)*quotient * (uint64_t)divisor == (uint64_t)number;
}

static int64_t common_divisor(const dopt_free_items *items, const int64_t *numbers)
{
    int64_t divisor = 0, quotient;
    double reciprocal = 0;
    for (size_t i = 0; i < items->count && divisor != 1; i++) {
        int64_t number = numbers[items->entries[i].item];
        if (!surely_divides(divisor, reciprocal, number, &quotient)) {
            divisor = dopt_gcd(number, divisor);
            reciprocal = 1 / (double)divisor;
        }
    }
    return dopt_max(divisor, 1);
}

/* Extend the lattice by a point, with Euclid's algorithm on the weights, carrying the values
 * along. Returns false if they grow too large. */
static bool include(lattice *points, int64_t weight, int64_t value)
{
    while (weight) {
        int64_t times = points->weight / weight;
        if (fabs((double)times * (double)value) + fabs((double)points->value) > SAFE)
            return false;
        lattice rest = {points->weight - times * weight, points->value - times * value, 0};
        points->weight = weight;
        points->value = value;
        weight = rest.weight;
        value = points->rise ? rest.value % points->rise : rest.value;
    }
    points->rise = dopt_gcd(value, points->rise);
    if (points->rise)
        points->value -= dopt_floor_div(points->value, points->rise) * points->rise;
    assert(points->weight > 0 && (!points->rise || points->value < points->rise));
    return true;
}

/* Returns false if the lattice is too fine to help, or too large to handle. */
static bool span(const dopt_core *core, const dopt_free_items *items, lattice *points)
{
    double per_weight = 0, per_rise = 0;
    for (size_t i = 0; i < items->count; i++) {
        int64_t weight = core->problem->weight[items->entries[i].item], times, quotient;
        int64_t value = core->problem->value[items->entries[i].item];
        if (surely_divides(points->weight, per_weight, weight, &times) &&
            (double)times * fabs((double)points->value) < SAFE &&
            surely_divides(points->rise, per_rise, value - times * points->value, &quotient))
            continue;
        if (!include(points, weight, value) || points->rise == 1)
            return false;
        per_weight = 1 / (double)points->weight;
        per_rise = points->rise ? 1 / (double)points->rise : 0;
    }
    return points->rise > 1;
}

/* A bound on the value of the points with weight <= room and value <= multiplier * weight. The best
 * point j steps along is worth j * value - drops * rise, where drops = ceil(j * slope). */
static double best_point(lattice points, double multiplier, int64_t room, double need, size_t tries)
{
    double per_step = multiplier * (double)points.weight * (1 + DOPT_MARGIN);
    double slope = ((double)points.value - per_step) / (double)points.rise, best = 0;
    slope -= DOPT_MARGIN * (1 + fabs(slope));
    for (double steps = (double)(room / points.weight);
         steps * per_step >= dopt_fmax(need, best + 1);) {
        if (tries-- == 0 || steps * (per_step + (double)points.rise) > 0x1p50)
            return dopt_fmax(best, steps * per_step);
        double drops = ceil(steps * slope);
        best = dopt_fmax(best, steps * (double)points.value - drops * (double)points.rise);
        if (slope <= 0)
            break; /* the value only grows with the steps */
        /* Fewer steps can do better only with fewer drops. */
        steps = dopt_fmin(steps - 1, floor((drops - 1) / slope * (1 + DOPT_MARGIN)));
    }
    return best;
}

/* Tighten the bound, and round the values' granularity and the items' room to their divisors. */
void dopt_core_lattice_bound(dopt_core *core, dopt_free_items *items)
{
    double multiplier = core->relaxations[0].per_weight;
    core->granularity = common_divisor(items, core->problem->value);
    items->room -= items->room % common_divisor(items, core->problem->weight);
    dopt_core_tighten(core,
                      multiplier * (double)items->room * (1 + DOPT_MARGIN) + core->order_error);
    lattice points = {0};
    if (core->exact && !dopt_run_closed(core->run) && span(core, items, &points)) {
        double need = (double)(dopt_core_target(core) - core->greedy_value);
        dopt_core_tighten(core,
                          best_point(points, multiplier, items->room, need, 4 * items->count + 64));
    }
    dopt_run_tick(core->run, 8 * items->count);
}
