/* The linear relaxation of a knapsack (Dantzig), solved by selection in expected linear time
 * (Balas and Zemel). */
#ifndef DOPT_KNAPSACK_DANTZIG_H
#define DOPT_KNAPSACK_DANTZIG_H

#include <stddef.h>

#include "base/entry.h"

typedef struct {
    size_t position; /* of the first entry that does not fit whole; `count` if all do */
    int64_t room;    /* what the entries before it leave */
    /* No key before `first`, and none from `last` on, belongs between them. They lie at least
     * `reach` entries from the position, where the array is that long. */
    size_t first, last;
} dopt_break;

/* Rearrange the entries so that no key before the break is greater than the break's, and none
 * after it is less. mass[entry.item] is the capacity that an entry takes up. */
dopt_break dopt_dantzig_break(dopt_entry *entries, size_t count, const int64_t *mass,
                              int64_t capacity, size_t reach);

#endif
