/* The counting allocator. A request that would pass the run's limit, or that the system refuses,
 * stops the run with DOPT_MEMORY_LIMIT and leaves earlier blocks as they were. */
#ifndef DOPT_BASE_MEMORY_H
#define DOPT_BASE_MEMORY_H

#include "base/run.h"

/* An uninitialised block of `count` elements, aligned as by malloc, or NULL. */
void *dopt_alloc(dopt_run *run, size_t count, size_t size);
void *dopt_alloc_zeros(dopt_run *run, size_t count, size_t size);

/* Like realloc: `block` may be NULL, and survives a failure. */
void *dopt_resize(dopt_run *run, void *block, size_t count, size_t size);
void dopt_free(dopt_run *run, void *block);

/* Grow the array whose pointer is at `address` to hold `count` elements, with room to spare. */
bool dopt_grow(dopt_run *run, void *address, size_t *capacity, size_t count, size_t size);

#define DOPT_RESERVE(run, array, capacity, count) \
    ((count) <= (capacity) || dopt_grow(run, &(array), &(capacity), count, sizeof *(array)))

#endif
