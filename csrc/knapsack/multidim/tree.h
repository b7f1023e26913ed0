/* A depth-first branch and bound that can be paused. Its memory is one relaxation per depth.
 *
 * Floating point only guides it. A node is dropped by a safe bound, or once all its variables are
 * fixed; and a plan is checked against the program's own integers before it is reported. */
#ifndef DOPT_KNAPSACK_MULTIDIM_TREE_H
#define DOPT_KNAPSACK_MULTIDIM_TREE_H

#include "lp/dense/simplex.h"

typedef struct {
    dopt_lp lp;
    size_t position; /* the branch still to be taken here */
    double lower, upper;
    bool given;   /* that branch is a helper's */
    double share; /* of the whole tree, if every branch split it evenly */
} dopt_frame;

typedef struct dopt_tree {
    dopt_simplex *simplex;

    /* The least score wanted. `found` may raise it. */
    const int64_t *threshold;
    /* Hears of feasible values that reach the threshold. If `exhaustive`, of each just once. */
    void (*found)(void *context, const int64_t *x, int64_t score);
    void *context;
    bool exhaustive;
    bool shared; /* it gives branches away, and in a helper starts from one */

    int64_t *x;
    dopt_frame *frames;
    size_t depth, capacity; /* the tree is finished at depth 0 */
    int64_t nodes, next_endgame;
    double done; /* the shares of the nodes that are closed */
} dopt_tree;

/* Start again from a copy of a relaxation that has all its columns. Returns that copy, which the
 * caller may restrict, or NULL if memory runs out. */
dopt_lp *dopt_tree_reset(dopt_tree *tree, const dopt_lp *root);

/* Search until the tree is finished, the run stops, or this many more nodes are done. Unless it is
 * exhaustive, it also ends when the run closes. */
void dopt_tree_search(dopt_tree *tree, int64_t nodes);

/* No plan in the part not yet searched scores more. */
int64_t dopt_tree_bound(const dopt_tree *tree);

void dopt_tree_release(dopt_tree *tree);

#endif
