/* Good incumbents: search small parts of a program exactly. Each part frees the columns that the
 * relaxation finds cheap to change, with some chance, and holds the others at a known plan. */
#ifndef DOPT_KNAPSACK_MULTIDIM_NEIGHBOURHOOD_H
#define DOPT_KNAPSACK_MULTIDIM_NEIGHBOURHOOD_H

#include "knapsack/multidim/tree.h"

typedef struct {
    dopt_tree tree;      /* the caller sets its simplex, threshold and listener */
    const dopt_lp *root; /* solved, with all its columns */
    uint64_t random;
    double size; /* the number of columns to free */
    dopt_entry *order;
} dopt_neighbourhoods;

/* Search one part, and return what that cost, in nodes. Without a `centre`, columns are held where
 * the relaxation has them. */
int64_t dopt_neighbourhoods_search(dopt_neighbourhoods *parts, const int64_t *centre);

void dopt_neighbourhoods_release(dopt_neighbourhoods *parts);

#endif
