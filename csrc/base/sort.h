/* Sorting and selection, in linear time and without comparisons that data could defeat. */
#ifndef DOPT_BASE_SORT_H
#define DOPT_BASE_SORT_H

#include "base/entry.h"
#include "base/run.h"

/* Sort by key alone; equal keys keep their order. `spare` has room for `count` entries.
 * A run that stops leaves them in some other order; without a run the sort always finishes. */
bool dopt_sort(dopt_run *run, dopt_entry *entries, dopt_entry *spare, size_t count);

/* The key at `rank` (from 0) in descending order among `count` keys that lie `stride` words
 * apart. `above` receives the number of greater keys. */
int64_t dopt_select(const int64_t *keys, size_t count, size_t stride, size_t rank, size_t *above);

#endif
