/* The node pool: the open nodes of a best-first search. Payloads of one size sit in an array, a
 * heap orders their handles, and the slots of closed nodes are used again. */
#ifndef DOPT_BASE_NODE_POOL_H
#define DOPT_BASE_NODE_POOL_H

#include "base/heap.h"

typedef struct {
    dopt_heap open; /* open.count nodes; open.entries[0].key is the least key */
    unsigned char *slots;
    size_t payload_size, slot_size, used, capacity;
    uint32_t free_slot; /* each free slot holds the handle of the next */
    uint32_t serial;    /* equal keys leave in order of arrival */
} dopt_node_pool;

void dopt_node_pool_init(dopt_node_pool *pool, size_t payload_size);

/* Copy a payload in. A failure leaves the pool as it was. */
bool dopt_node_pool_push(dopt_run *run, dopt_node_pool *pool, int64_t key, const void *payload);

/* Copy out the payload of least key, close its node and return the key. */
int64_t dopt_node_pool_pop(dopt_node_pool *pool, void *payload);

void dopt_node_pool_release(dopt_run *run, dopt_node_pool *pool);

/* Whether the heap is in order and every slot is either open or free. */
bool dopt_node_pool_audit(const dopt_node_pool *pool);

#endif
