#include "base/share.h"

#include <assert.h>
#include <string.h>

#include "base/memory.h"

void dopt_share_gather(dopt_run *run, dopt_receiver *receive, void *context)
{
    if (run->share && !run->share->parcel)
        run->share->gather(run->share->host, receive, context);
}

bool dopt_subproblem_pass(dopt_subproblem *parcel, void *data, size_t size)
{
    dopt_run *run = parcel->run;
    if (run->status != DOPT_OK || size == 0)
        return run->status == DOPT_OK;
    if (!parcel->packing) {
        assert(parcel->size + size <= run->share->parcel_size);
        memcpy(data, run->share->parcel + parcel->size, size);
    } else if (DOPT_RESERVE(run, parcel->bytes, parcel->room, parcel->size + size)) {
        memcpy(parcel->bytes + parcel->size, data, size);
    } else {
        return false;
    }
    parcel->size += size;
    return true;
}

bool dopt_subproblem_pass_nodes(dopt_subproblem *parcel, dopt_node_pool *pool, void *payload)
{
    size_t total = pool->open.count, count = (total + 1) / 2;
    dopt_node_pool kept;
    dopt_node_pool_init(&kept, pool->payload_size);
    bool going = DOPT_PASS(parcel, &count, 1);
    for (size_t k = 0; going && k < (parcel->packing ? total : count); k++) {
        int64_t key = parcel->packing ? dopt_node_pool_pop(pool, payload) : 0;
        bool stays = parcel->packing && k % 2;
        if (!stays)
            going = DOPT_PASS(parcel, &key, 1) &&
                    dopt_subproblem_pass(parcel, payload, pool->payload_size);
        if (going && (stays || !parcel->packing))
            going = dopt_node_pool_push(parcel->run, &kept, key, payload);
    }
    dopt_node_pool_release(parcel->run, pool);
    *pool = kept;
    return going;
}

bool dopt_subproblem_donate(dopt_subproblem *parcel, int64_t bound, int64_t threshold)
{
    dopt_run *run = parcel->run;
    if (run->status == DOPT_OK) {
        if (run->search && bound > run->search->lent)
            run->search->lent = bound;
        run->share->give(run->share->host, parcel->bytes, parcel->size, bound, threshold);
    }
    dopt_free(run, parcel->bytes);
    return run->status == DOPT_OK;
}
