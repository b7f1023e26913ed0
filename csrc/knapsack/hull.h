/* The linear relaxation of a multiple-choice knapsack. Only the options on a stage's upper
 * convex hull matter. The optimum starts from the lightest options, and follows the hulls' edges
 * by falling slope while they fit. */
#ifndef DOPT_KNAPSACK_HULL_H
#define DOPT_KNAPSACK_HULL_H

#include "knapsack/stages/stages.h"

/* An edge of a stage's upper hull, with the weight and the value that it adds. Both are
 * positive. */
typedef struct {
    int64_t weight, value;
    size_t stage;
    int64_t from, to; /* options */
} dopt_hull_edge;

typedef struct {
    int64_t *lightest;     /* each stage's lightest option; the most valuable among equals */
    dopt_hull_edge *edges; /* steepest first, then longest, then by stage */
    size_t count;
} dopt_hull;

/* Release the hull even if this fails. */
bool dopt_hull_build(dopt_run *run, dopt_hull *hull, const dopt_stages *problem);
void dopt_hull_release(dopt_run *run, dopt_hull *hull);

#endif
