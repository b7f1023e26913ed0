/* Large neighbourhood search, for good incumbents. A neighbourhood frees some columns, drawn at
 * random with a bias to small reduced costs, and fixes the others at a known plan. It is then
 * searched by branch and bound, under a limit on nodes. */
#ifndef DOPT_KNAPSACK_MULTIDIM_NEIGHBOURHOOD_H
#define DOPT_KNAPSACK_MULTIDIM_NEIGHBOURHOOD_H

#include "knapsack/multidim/tree.h"

typedef struct {
    dopt_tree tree;      /* the caller sets its simplex, threshold and callback */
    const dopt_lp *root; /* solved, with all its columns */
    uint64_t random;
    double size; /* the number of columns to free */
    dopt_entry *order;
} dopt_neighbourhoods;

/* Search one neighbourhood of the plan `centre`, and return what that cost, in nodes. If
 * `centre` is NULL, columns are fixed where the root relaxation has them. */
int64_t dopt_neighbourhoods_search(dopt_neighbourhoods *search, const int64_t *centre);

void dopt_neighbourhoods_release(dopt_neighbourhoods *search);

#endif
