/* The priority queue: a 4-ary heap that yields entries in dopt_entry_before order.
 * A zeroed struct is an empty heap. */
#ifndef DOPT_BASE_HEAP_H
#define DOPT_BASE_HEAP_H

#include "base/entry.h"
#include "base/run.h"

typedef struct {
    dopt_entry *entries; /* entries[0] is the next to leave */
    size_t count, capacity;
} dopt_heap;

bool dopt_heap_push(dopt_run *run, dopt_heap *heap, dopt_entry entry);
dopt_entry dopt_heap_pop(dopt_heap *heap);
void dopt_heap_release(dopt_run *run, dopt_heap *heap);

/* Whether every entry is in heap order. */
bool dopt_heap_audit(const dopt_heap *heap);

#endif
