#include "pareto/completion.h"

#include <float.h>

#include "base/arithmetic.h"
#include "base/simd.h"
#include "base/sort.h"

static double weighted(const dopt_completion *outlook, size_t direction, const int64_t *values)
{
    double sum = 0;
    for (size_t k = 0; k < outlook->objectives; k++)
        sum += outlook->sets->weights[k * outlook->sets->width + direction] * (double)values[k];
    return sum;
}

double dopt_completion_gain(const dopt_completion *outlook, size_t direction, size_t option)
{
    return weighted(outlook, direction, outlook->problem->value + option * outlook->objectives);
}

/* Append the links of a stage's upper hull, and return their new end. */
static dopt_link *add_hull(dopt_completion *outlook, size_t direction, uint32_t stage,
                           dopt_link *first)
{
    const dopt_stages *problem = outlook->problem;
    uint32_t *base = &outlook->bases[direction * problem->count + stage];
    dopt_link *end = first;
    *base = (uint32_t)problem->starts[stage];
    for (uint32_t to = *base + 1; to < problem->starts[stage + 1]; to++) {
        for (;; end--) {
            uint32_t from = end > first ? end[-1].to : *base;
            double rise = dopt_completion_gain(outlook, direction, to) -
                          dopt_completion_gain(outlook, direction, from);
            int64_t run = problem->weight[to] - problem->weight[from];
            double slope = run ? rise / (double)run : HUGE_VAL;
            if (rise <= 0)
                break;
            if (end > first && slope >= end[-1].slope)
                continue;
            if (run)
                *end++ = (dopt_link){slope, stage, from, to};
            else
                *base = to;
            break;
        }
    }
    return end;
}

static void add_up(dopt_completion *outlook)
{
    const dopt_stages *problem = outlook->problem;
    size_t q = outlook->objectives;
    for (size_t d = 0; d < outlook->sets->directions; d++) {
        int64_t *sums = outlook->sums + d * outlook->stride * (q + 1);
        sums[0] = outlook->lightest;
        for (size_t k = 0; k < outlook->counts[d]; k++, sums += q + 1) {
            dopt_link link = outlook->links[d * outlook->stride + k];
            sums[q + 1] = sums[0] + (problem->weight[link.to] - problem->weight[link.from]);
            for (size_t o = 0; o < q; o++)
                sums[q + 2 + o] = sums[1 + o] + (problem->value[link.to * q + o] -
                                                 problem->value[link.from * q + o]);
        }
        outlook->places[d] = outlook->counts[d];
        dopt_run_tick(outlook->sets->arena.run, outlook->counts[d] * q + 8);
    }
    outlook->valid_from = INT64_MAX;
}

static void add_bases(dopt_completion *outlook, size_t stage, int64_t sign)
{
    const dopt_stages *problem = outlook->problem;
    size_t q = outlook->objectives;
    outlook->lightest += sign * problem->weight[problem->starts[stage]];
    outlook->heaviest += sign * problem->weight[problem->starts[stage + 1] - 1];
    for (size_t d = 0; d < outlook->sets->directions; d++)
        for (size_t o = 0; o < q; o++)
            outlook->sums[d * outlook->stride * (q + 1) + 1 + o] +=
                sign * problem->value[outlook->bases[d * problem->count + stage] * q + o];
}

/* Enough for the rounding in every gain, in the order of the links, and in the bound's own sum. */
static double margin_of(const dopt_completion *outlook, size_t direction)
{
    const dopt_stages *problem = outlook->problem;
    size_t q = outlook->objectives;
    double size = 0;
    for (size_t k = 0; k < (size_t)problem->starts[problem->count] * q; k++)
        size += outlook->sets->weights[k % q * outlook->sets->width + direction] *
                fabs((double)problem->value[k]);
    return 8 * (double)(q + 4) * DBL_EPSILON * size;
}

bool dopt_completion_init(dopt_completion *outlook, dopt_arena *arena, const dopt_stages *problem,
                          const dopt_bound_sets *sets)
{
    size_t q = sets->front->objectives, n = problem->count, directions = sets->directions;
    size_t stride = (size_t)problem->starts[n] - n + 1;
    *outlook =
        (dopt_completion){.problem = problem, .sets = sets, .objectives = q, .stride = stride};
    dopt_link *unsorted = dopt_arena_take(arena, stride, sizeof *unsorted);
    dopt_entry *order = dopt_arena_take(arena, 2 * stride, sizeof *order);
    DOPT_TAKE(arena, outlook->decided, n);
    DOPT_TAKE(arena, outlook->links, directions * stride);
    DOPT_TAKE(arena, outlook->counts, directions);
    DOPT_TAKE(arena, outlook->bases, directions * n);
    DOPT_TAKE(arena, outlook->sums, directions * stride * (q + 1));
    DOPT_TAKE(arena, outlook->margins, directions);
    DOPT_TAKE(arena, outlook->places, directions);
    DOPT_TAKE(arena, outlook->heights, sets->width);
    DOPT_TAKE(arena, outlook->slopes, sets->width);
    DOPT_TAKE(arena, outlook->feet, sets->width);
    for (size_t d = 0; d < directions; d++) {
        if (arena->failed || !dopt_run_tick(arena->run, 32 * (stride + n)))
            return false;
        dopt_link *end = unsorted;
        for (uint32_t stage = 0; stage < n; stage++)
            end = add_hull(outlook, d, stage, end);
        size_t count = outlook->counts[d] = (size_t)(end - unsorted);
        for (uint32_t k = 0; k < count; k++)
            order[k] = (dopt_entry){-dopt_key_of(unsorted[k].slope), 0, k};
        dopt_sort(NULL, order, order + stride, count);
        for (size_t k = 0; k < count; k++)
            outlook->links[d * stride + k] = unsorted[order[k].item];
        outlook->margins[d] = margin_of(outlook, d);
    }
    for (size_t stage = 0; stage < n; stage++)
        add_bases(outlook, stage, 1);
    add_up(outlook);
    return true;
}

void dopt_completion_decide(dopt_completion *outlook, size_t stage)
{
    outlook->decided[stage] = true;
    add_bases(outlook, stage, -1);
}

void dopt_completion_update(dopt_completion *outlook)
{
    for (size_t d = 0; d < outlook->sets->directions; d++) {
        dopt_link *links = outlook->links + d * outlook->stride;
        size_t kept = 0;
        for (size_t k = 0; k < outlook->counts[d]; k++) {
            links[kept] = links[k];
            kept += !outlook->decided[links[k].stage];
        }
        outlook->counts[d] = kept;
    }
    add_up(outlook);
}

static void move_to(dopt_completion *outlook, int64_t room)
{
    bool fresh = outlook->valid_from == INT64_MAX;
    outlook->valid_from = INT64_MIN;
    for (size_t d = 0; d < outlook->sets->directions; d++) {
        size_t before = outlook->places[d];
        while (dopt_completion_rest(outlook, d)[0] > room)
            outlook->places[d]--;
        const int64_t *rest = dopt_completion_rest(outlook, d);
        size_t place = outlook->places[d];
        outlook->valid_from = dopt_max(outlook->valid_from, rest[0]);
        if (place == before && !fresh)
            continue;
        double slope =
            place < outlook->counts[d] ? outlook->links[d * outlook->stride + place].slope : 0;
        outlook->slopes[d] = slope;
        outlook->feet[d] = (double)rest[0];
        outlook->heights[d] = weighted(outlook, d, rest + 1) + outlook->margins[d] +
                              2 * DBL_EPSILON * slope * fabs(outlook->feet[d]);
    }
}

DOPT_KERNEL int evaluate_kernel(const dopt_completion *outlook, double room, const int64_t *values,
                                double *restrict bounds)
{
    size_t width = outlook->sets->width;
    for (size_t d = 0; d < width; d++)
        bounds[d] = outlook->heights[d] + outlook->slopes[d] * (room - outlook->feet[d]);
    for (size_t k = 0; k < outlook->objectives; k++) {
        const double *weights = outlook->sets->weights + k * width, value = (double)values[k];
        for (size_t d = 0; d < width; d++)
            bounds[d] += value * weights[d];
    }
    return 0;
}
DOPT_DISPATCH(int, evaluate,
              (const dopt_completion *outlook, double room, const int64_t *values,
               double *restrict bounds),
              (outlook, room, values, bounds))

void dopt_completion_bound(dopt_completion *outlook, int64_t room, const int64_t *values,
                           double *bounds)
{
    if (room < outlook->valid_from)
        move_to(outlook, room);
    evaluate(outlook, (double)room, values, bounds);
}

void dopt_completion_write(const dopt_completion *outlook, size_t direction, int64_t *x)
{
    const dopt_stages *problem = outlook->problem;
    const dopt_link *links = outlook->links + direction * outlook->stride;
    for (size_t stage = 0; stage < problem->count; stage++)
        if (!outlook->decided[stage])
            x[stage] = outlook->bases[direction * problem->count + stage] - problem->starts[stage];
    for (size_t k = 0; k < outlook->places[direction]; k++)
        x[links[k].stage] = links[k].to - problem->starts[links[k].stage];
}
