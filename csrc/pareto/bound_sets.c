#include "pareto/bound_sets.h"

#include <assert.h>
#include <float.h>

#include "base/arithmetic.h"
#include "base/simd.h"

/* With many objectives the zones multiply, so splitting stops at this number. That only weakens
 * the pruning, because an unsplit zone covers its parts. */
#define MOST_ZONES 300000

/* Step to the next way of writing the same total as a sum of q parts, or return false. */
static bool next_composition(int64_t *parts, size_t q)
{
    size_t k = 0;
    while (k + 1 < q && parts[k] == 0)
        k++;
    if (k + 1 == q)
        return false;
    int64_t rest = parts[k] - 1;
    parts[k] = 0, parts[k + 1]++, parts[0] = rest;
    return true;
}

static bool add_pending(dopt_bound_sets *sets, const int64_t *point)
{
    size_t q = sets->front->objectives;
    if (!DOPT_RESERVE(sets->arena.run, sets->pending, sets->pending_room,
                      (sets->pending_count + 1) * q))
        return false;
    memcpy(sets->pending + sets->pending_count++ * q, point, q * sizeof *point);
    return true;
}

bool dopt_bound_sets_init(dopt_bound_sets *sets, dopt_archive *front, dopt_sector sector)
{
    /* The directions are a regular grid on the simplex of weights. Take the finest grid that has
     * no more of them than were asked for. */
    size_t q = front->objectives, count = q, total = 1;
    for (; count * (q + total) / (total + 1) <= sector.directions; total++)
        count = count * (q + total) / (total + 1);
    *sets = (dopt_bound_sets){.arena = {.run = front->run},
                              .front = front,
                              .directions = count,
                              .width = (count + 7) / 8 * 8};
    int64_t *parts = dopt_arena_take(&sets->arena, q, sizeof *parts);
    if (!DOPT_TAKE(&sets->arena, sets->weights, q * sets->width))
        return false;
    parts[0] = (int64_t)total;
    for (size_t d = 0; d < count; d++, next_composition(parts, q))
        for (size_t k = 0; k < q; k++) {
            double share = (sector.to - sector.from) * (double)parts[k] / (double)total;
            sets->weights[k * sets->width + d] =
                (share + (k ? sector.from : 1 - sector.to)) / sector.units[k];
        }
    for (size_t i = 0; i < front->used; i++) {
        const int64_t *point = dopt_archive_point(front, i);
        if (point && point[0] >= sector.corner[0] && point[1] >= sector.corner[1] &&
            !add_pending(sets, point))
            return false;
    }
    return dopt_zones_init(front->run, &sets->zones, q, sector.corner);
}

void dopt_bound_sets_release(dopt_bound_sets *sets)
{
    dopt_run *run = sets->arena.run;
    dopt_free(run, sets->pending);
    dopt_free(run, sets->tree);
    dopt_free(run, sets->corners);
    dopt_zones_release(&sets->zones);
    dopt_arena_release(&sets->arena);
}

int64_t *dopt_bound_sets_add(dopt_bound_sets *sets, const int64_t *point)
{
    return add_pending(sets, point) ? dopt_archive_add(sets->front, point) : NULL;
}

/* A corner's weighted sum in each direction, rounded down so that pruning is safe. */
static void project(const dopt_bound_sets *sets, const int64_t *corner, double *restrict sums)
{
    size_t q = sets->front->objectives;
    memset(sums, 0, sets->width * sizeof *sums);
    for (size_t k = 0; k < q; k++) {
        double value = (double)corner[k];
        value -= (double)(q + 2) * DBL_EPSILON * fabs(value);
        for (size_t d = 0; d < sets->width; d++)
            sums[d] += value * sets->weights[k * sets->width + d];
    }
}

DOPT_KERNEL bool is_under(const double *restrict sums, const double *restrict bounds, size_t width)
{
    int64_t over = 0;
    for (size_t d = 0; d < width; d++)
        over |= sums[d] > bounds[d];
    return !over;
}

/* The tree is a complete one, numbered from 1, whose last `count` nodes are the leaves. */
static size_t leaves_under(size_t node, size_t count)
{
    size_t leaves = 0;
    for (size_t first = node, end = node + 1; first < 2 * count; first *= 2, end *= 2)
        if (end > count)
            leaves += (end < 2 * count ? end : 2 * count) - (first > count ? first : count);
    return leaves;
}

/* Build the subtree at `node` over these corners, splitting them along each objective in turn. */
static void build(dopt_bound_sets *sets, size_t node, int64_t *corners, size_t count, size_t axis)
{
    size_t q = sets->front->objectives, width = sets->width;
    double *sums = sets->tree + node * width;
    if (count == 1) {
        assert(node >= sets->count && node < 2 * sets->count);
        project(sets, corners, sums);
        return;
    }
    size_t left = leaves_under(2 * node, sets->count);
    dopt_points_select(corners, q, axis, count, left);
    build(sets, 2 * node, corners, left, (axis + 1) % q);
    build(sets, 2 * node + 1, corners + left * q, count - left, (axis + 1) % q);
    for (size_t d = 0; d < width; d++)
        sums[d] =
            dopt_fmin(sets->tree[2 * node * width + d], sets->tree[(2 * node + 1) * width + d]);
}

#ifndef NDEBUG
/* Whether every leaf lies under `bounds`, and every node under its children. The search relies on
 * the latter when it skips a subtree. */
static bool tree_audit(const dopt_bound_sets *sets, const double *bounds)
{
    size_t width = sets->width;
    for (size_t node = 1; node < 2 * sets->count; node++) {
        const double *sums = sets->tree + node * width;
        if ((node >= sets->count && !is_under(sums, bounds, width)) ||
            (node > 1 && !is_under(sets->tree + node / 2 * width, sums, width)))
            return false;
    }
    return true;
}
#endif

bool dopt_bound_sets_update(dopt_bound_sets *sets, const double *bounds, bool now)
{
    dopt_run *run = sets->arena.run;
    dopt_archive *front = sets->front, *corners = &sets->zones.corners;
    size_t q = front->objectives;
    if (!now && (sets->pending_count == 0 || sets->work < sets->build_work))
        return true;
    /* Only points that are still on the front split zones. The latest are the likeliest to be. */
    while (sets->pending_count) {
        const int64_t *point = sets->pending + --sets->pending_count * q,
                      *member = dopt_archive_find(front, point);
        if (corners->count < MOST_ZONES && member && !memcmp(member, point, q * sizeof *point) &&
            !dopt_zones_split(&sets->zones, point))
            return false;
    }
    sets->count = 0;
    if (!DOPT_RESERVE(run, sets->corners, sets->corner_room, (corners->count + 1) * q) ||
        !DOPT_RESERVE(run, sets->tree, sets->tree_room, (2 * corners->count + 1) * sets->width))
        return false;
    for (size_t i = corners->used; i--;) {
        const int64_t *negated = dopt_archive_point(corners, i);
        int64_t *corner = sets->corners + sets->count * q;
        if (!negated)
            continue;
        for (size_t k = 0; k < q; k++)
            corner[k] = -negated[k];
        project(sets, corner, sets->tree);
        if (is_under(sets->tree, bounds, sets->width))
            sets->count++;
        else
            dopt_archive_remove(corners, negated);
    }
    if (sets->count)
        build(sets, 1, sets->corners, sets->count, 0);
    assert(tree_audit(sets, bounds));
    sets->work = 0;
    sets->build_work = 100 * (int64_t)sets->count;
    return dopt_run_tick(run, sets->count * sets->width);
}

/* Search the hint's leaf, then its sibling, then its parent's sibling, and so on up. A state's
 * bounds are close to its parent's, so a corner near the parent's usually serves. */
DOPT_KERNEL int find_kernel(dopt_bound_sets *sets, const double *bounds, uint32_t *hint)
{
    size_t width = sets->width, count = sets->count, top = count + *hint % count, node = top;
    int64_t visits = 1;
    for (bool first = true;; visits++) {
        if (!is_under(sets->tree + node * width, bounds, width)) {
            while (node != top && node % 2)
                node /= 2;
            if (node != top) {
                node++;
                continue;
            }
            top = first ? top : top / 2;
            first = false;
            if (top == 1)
                break;
            node = top ^= 1;
        } else if (node < count) {
            node *= 2;
        } else {
            const double *sums = sets->tree + node * width;
            size_t nearest = 0;
            for (size_t d = 1; d < sets->directions; d++)
                nearest = bounds[d] - sums[d] < bounds[nearest] - sums[nearest] ? d : nearest;
            *hint = (uint32_t)(node - count);
            sets->work += visits;
            return (int)nearest;
        }
    }
    sets->work += visits;
    return -1;
}
DOPT_DISPATCH(int, find, (dopt_bound_sets * sets, const double *bounds, uint32_t *hint),
              (sets, bounds, hint))

int dopt_bound_sets_test(dopt_bound_sets *sets, const double *bounds, uint32_t *hint)
{
    int64_t before = sets->work;
    int nearest = sets->count ? find(sets, bounds, hint) : -1;
    dopt_run_tick(sets->arena.run, 4 * (size_t)(sets->work - before) + 8);
    return nearest;
}
