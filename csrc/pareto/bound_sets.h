/* Bound sets (Ehrgott and Gandibleux, 2007). A part of a search is bounded in several directions,
 * each a weighted sum of the objectives. It is worth going on with only if the corner of some zone
 * lies under all of those bounds. */
#ifndef DOPT_PARETO_BOUND_SETS_H
#define DOPT_PARETO_BOUND_SETS_H

#include "base/arena.h"
#include "pareto/zones.h"

typedef struct {
    dopt_arena arena;
    dopt_archive *front;
    size_t directions, width; /* width: directions rounded up to 8 */
    double *weights;          /* by objective and direction; the spare ones are 0 */

    dopt_zones zones;
    int64_t *waiting; /* points that the zones have not heard of */
    size_t waiting_count, waiting_room;

    /* A k-d tree over the corners. A node holds the least of their sums in each direction. */
    size_t count, tree_room, corner_room;
    double *tree;
    int64_t *corners;
    int64_t work, build_work;
} dopt_bound_sets;

/* The part of the objective space to search, and how to look at it. */
typedef struct {
    const int64_t *corner;
    const double *units; /* of the objectives */
    size_t directions;   /* about this many */
    /* With two objectives, the range of the second one's share of the weight. Else 0 and 1. */
    double from, to;
} dopt_sector;

/* Release it even if this fails. */
bool dopt_bound_sets_init(dopt_bound_sets *sets, dopt_archive *front, dopt_sector sector);
void dopt_bound_sets_release(dopt_bound_sets *sets);

/* Add a point that the front does not cover, and return where to write its plan, or NULL. */
int64_t *dopt_bound_sets_add(dopt_bound_sets *sets, const int64_t *point);

/* Take in the points added since, if `now` or if that seems to pay. Leaves out the zones that are
 * not under `bounds`. */
bool dopt_bound_sets_update(dopt_bound_sets *sets, const double *bounds, bool now);

/* The direction in which the corner found is nearest its bound, or -1 if no corner is under them
 * all. `hint` is where to look first, and receives where it was found. */
int dopt_bound_sets_test(dopt_bound_sets *sets, const double *bounds, uint32_t *hint);

#endif
