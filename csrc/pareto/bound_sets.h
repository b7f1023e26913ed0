/* Pruning by bound sets (Ehrgott and Gandibleux, 2007). A state has an upper bound in each of
 * several directions, which are weighted sums of the objectives. It can lead to a new point of
 * the front only if the corner of some zone lies under all of those bounds. */
#ifndef DOPT_PARETO_BOUND_SETS_H
#define DOPT_PARETO_BOUND_SETS_H

#include "base/arena.h"
#include "pareto/zones.h"

typedef struct {
    dopt_arena arena;
    dopt_archive *front;
    size_t directions, width; /* `width` is `directions` rounded up to whole vectors of 8 */
    double *weights;          /* by objective and direction; the spare ones are 0 */

    dopt_zones zones;
    int64_t *pending; /* new points of the front, at which the zones are not yet split */
    size_t pending_count, pending_room;

    /* A k-d tree over the corners. A node holds the least of their sums in each direction. */
    size_t count, tree_room, corner_room;
    double *tree;
    int64_t *corners;
    int64_t work, build_work; /* nodes visited since the tree was built, and what building costs */
} dopt_bound_sets;

/* The part of the objective space to search, and the directions in which to bound it. */
typedef struct {
    const int64_t *corner;
    const double *units; /* each objective's range, by which it is divided */
    size_t directions;   /* about this many */
    /* With two objectives, the range of the second one's share of the weight. Else 0 and 1. */
    double from, to;
} dopt_sector;

/* Release it even if this fails. */
bool dopt_bound_sets_init(dopt_bound_sets *sets, dopt_archive *front, dopt_sector sector);
void dopt_bound_sets_release(dopt_bound_sets *sets);

/* Add a point that the front does not cover, and return where to write its plan, or NULL. */
int64_t *dopt_bound_sets_add(dopt_bound_sets *sets, const int64_t *point);

/* Split the zones at the pending points and rebuild the tree, if `now` is set or the queries
 * have cost as much as that will. Zones that are not under `bounds` are dropped for good. */
bool dopt_bound_sets_update(dopt_bound_sets *sets, const double *bounds, bool now);

/* Look for a corner that lies under all the bounds. Returns the direction in which it has the
 * least slack, or -1 if there is none and the state can be pruned. `hint` is the leaf to try
 * first, and receives the leaf that was found. */
int dopt_bound_sets_test(dopt_bound_sets *sets, const double *bounds, uint32_t *hint);

#endif
