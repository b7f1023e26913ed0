/* The linear relaxation of a knapsack (Dantzig), solved by weighted selection in expected linear
 * time (Balas and Zemel). Its optimum takes the entries by rising key up to the break entry, the
 * first that does not fit whole. */
#ifndef DOPT_KNAPSACK_DANTZIG_H
#define DOPT_KNAPSACK_DANTZIG_H

#include <stddef.h>

#include "base/entry.h"

typedef struct {
    size_t position; /* of the first entry that does not fit whole; `count` if all do */
    int64_t room;    /* the capacity that the entries before it leave */
    /* The entries are partitioned at these two positions as well, so that a caller can sort just
     * those near the break. Each lies at least `reach` entries from the break, or at an end. */
    size_t first, last;
} dopt_break;

/* Rearrange the entries so that no key before the break is greater than the break's, and none
 * after it is less. weight[entry.item] is the capacity that an entry takes up. */
dopt_break dopt_dantzig_break(dopt_entry *entries, size_t count, const int64_t *weight,
                              int64_t capacity, size_t reach);

#endif
