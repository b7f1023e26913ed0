/* The plan tree: a plan is its parent plan plus one decision, so plans share their history.
 * Handles survive growth. A zeroed struct is an empty tree. */
#ifndef DOPT_BASE_PLAN_TREE_H
#define DOPT_BASE_PLAN_TREE_H

#include "base/entry.h"
#include "base/run.h"

typedef struct {
    uint32_t parent; /* an earlier node, or DOPT_NO_HANDLE */
    uint32_t stage;
    int64_t choice;
} dopt_decision;

typedef struct {
    dopt_decision *nodes;
    size_t count, capacity;
} dopt_plan_tree;

/* The new node's handle, or DOPT_NO_HANDLE when memory runs out. */
uint32_t dopt_plan_tree_add(dopt_run *run, dopt_plan_tree *tree, uint32_t parent, uint32_t stage,
                            int64_t choice);

/* Set x[stage] = choice along the path to `node`, which must decide no stage twice. */
void dopt_plan_tree_write(const dopt_plan_tree *tree, uint32_t node, int64_t *x);

/* Drop the nodes that lead to none of `count` handles, which lie `stride` bytes apart, and
 * renumber those handles. A failure changes nothing. */
bool dopt_plan_tree_collect(dopt_run *run, dopt_plan_tree *tree, uint32_t *handles, size_t count,
                            size_t stride);

void dopt_plan_tree_release(dopt_run *run, dopt_plan_tree *tree);

/* Whether every parent precedes its child. */
bool dopt_plan_tree_audit(const dopt_plan_tree *tree);

#endif
