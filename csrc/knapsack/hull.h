/* The linear relaxation of a staged problem, by the convex hull of each stage's options. */
#ifndef DOPT_KNAPSACK_HULL_H
#define DOPT_KNAPSACK_HULL_H

#include "knapsack/stages/stages.h"

/* An edge of a stage's upper hull. It adds weight and value. */
typedef struct {
    int64_t weight, value;
    size_t stage;
    int64_t from, to; /* options */
} dopt_link;

typedef struct {
    int64_t *lightest; /* each stage's lightest option; the most valuable among equals */
    dopt_link *links;  /* steepest first, then longest, then by stage */
    size_t count;
} dopt_hull;

/* Release the hull even if this fails. */
bool dopt_hull_build(dopt_run *run, dopt_hull *hull, const dopt_stages *problem);
void dopt_hull_release(dopt_run *run, dopt_hull *hull);

#endif
