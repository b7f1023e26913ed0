/* An ordering yields plans one at a time, best first. Each keeps its candidates as nodes of a
 * plan tree, in a heap by score; equal scores leave in order of arrival. A particular ordering
 * embeds this struct as its first member. */
#ifndef DOPT_BASE_ORDERING_H
#define DOPT_BASE_ORDERING_H

#include "base/heap.h"
#include "base/plan_tree.h"

typedef struct dopt_ordering {
    dopt_run *run;
    size_t variables;
    int64_t *x; /* the plan last yielded */
    dopt_plan_tree tree;
    dopt_heap candidates;
    size_t peak_candidates, states;

    /* Write the node's plan to x. */
    void (*write)(struct dopt_ordering *self, uint32_t node);
    /* Add the candidates that follow the plan just written. */
    bool (*branch)(struct dopt_ordering *self, uint32_t node, int64_t score);
    /* Free what the particular ordering added. */
    void (*release)(struct dopt_ordering *self);
} dopt_ordering;

/* A zeroed ordering of `size` bytes with room for a plan, or NULL. */
dopt_ordering *dopt_ordering_create(dopt_run *run, size_t size, size_t variables);

bool dopt_ordering_add(dopt_ordering *self, int64_t score, uint32_t parent, size_t stage,
                       int64_t choice);

/* Write up to `count` further plans that score at least `floor`, as rows of integers `width`
 * bytes wide. Returns how many; fewer only at the end, or if the run stops. */
size_t dopt_ordering_take(dopt_ordering *self, size_t count, int64_t floor, void *rows,
                          size_t width, int64_t *scores);

void dopt_ordering_destroy(dopt_ordering *self);

#endif
