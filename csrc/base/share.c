#include "base/share.h"

#include <assert.h>
#include <string.h>

#include "base/memory.h"

void dopt_share_gather(dopt_run *run, dopt_receiver *receive, void *context)
{
    if (run->share && !dopt_share_is_worker(run))
        run->share->gather(run->share->host, receive, context);
}

bool dopt_subproblem_pass(dopt_subproblem *subproblem, void *data, size_t size)
{
    dopt_run *run = subproblem->run;
    if (run->status != DOPT_OK || size == 0)
        return run->status == DOPT_OK;
    if (!subproblem->packing) {
        assert(subproblem->size + size <= run->share->subproblem_size);
        memcpy(data, run->share->subproblem + subproblem->size, size);
    } else if (DOPT_RESERVE(run, subproblem->bytes, subproblem->capacity,
                            subproblem->size + size)) {
        memcpy(subproblem->bytes + subproblem->size, data, size);
    } else {
        return false;
    }
    subproblem->size += size;
    return true;
}

static bool pass_node(dopt_subproblem *subproblem, int64_t *key, void *payload, size_t size)
{
    return DOPT_PASS(subproblem, key, 1) && dopt_subproblem_pass(subproblem, payload, size);
}

bool dopt_subproblem_pass_nodes(dopt_subproblem *subproblem, dopt_node_pool *pool, void *payload)
{
    dopt_run *run = subproblem->run;
    size_t total = pool->open.count, moved = (total + 1) / 2, size = pool->payload_size;
    dopt_node_pool kept;
    dopt_node_pool_init(&kept, size);
    bool ok = DOPT_PASS(subproblem, &moved, 1);
    int64_t key = 0;
    if (subproblem->packing) {
        for (size_t k = 0; ok && k < total; k++) {
            key = dopt_node_pool_pop(pool, payload);
            ok = k % 2 ? dopt_node_pool_push(run, &kept, key, payload)
                       : pass_node(subproblem, &key, payload, size);
        }
    } else {
        for (size_t k = 0; ok && k < moved; k++)
            ok = pass_node(subproblem, &key, payload, size) &&
                 dopt_node_pool_push(run, &kept, key, payload);
    }
    dopt_node_pool_release(run, pool);
    *pool = kept;
    return ok;
}

bool dopt_subproblem_donate(dopt_subproblem *subproblem, int64_t bound, int64_t threshold)
{
    dopt_run *run = subproblem->run;
    assert(subproblem->packing);
    if (run->status == DOPT_OK) {
        /* The search's own bound is about to forget this subproblem, but the run's must not. */
        if (run->search && bound > run->search->remote_bound)
            run->search->remote_bound = bound;
        run->share->donate(run->share->host, subproblem->bytes, subproblem->size, bound, threshold);
    }
    dopt_free(run, subproblem->bytes);
    return run->status == DOPT_OK;
}
