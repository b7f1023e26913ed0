/* Sharing a tree search with other threads or machines.
 *
 * When the host wants work, a search packs some of its open subtrees into a parcel, gives that away
 * and forgets them. The host starts a helper: the same function on the same problem, with a run of
 * its own that holds the parcel. Helpers give in turn. Runs never touch each other's memory: the
 * host carries plans and bounds between them when it is polled. */
#ifndef DOPT_BASE_SHARE_H
#define DOPT_BASE_SHARE_H

#include "base/node_pool.h"
#include "base/solution_pool.h"

/* Hears of a plan that a helper has listed. */
typedef void dopt_receiver(void *context, const int64_t *plan, int64_t score);

typedef struct dopt_share {
    void *host;
    bool wanted;     /* some work */
    bool wanted_all; /* even the last open node */

    /* Called from dopt_run_check_limits, this often. It may make a new plan the run's incumbent. */
    void (*poll)(void *host);
    double interval, next_poll;

    /* Of the parcel's plans none scores over `bound`, and none under `threshold` is wanted. */
    void (*give)(void *host, const unsigned char *parcel, size_t size, int64_t bound,
                 int64_t threshold);
    /* Wait until all that was given has been searched, or the run stops. */
    void (*gather)(void *host, dopt_receiver *receive, void *context);

    /* A ranking that has no window to prune by tells of each plan that it lists. In return the host
     * raises `threshold`, the least score that can still be among the best of all the lists. */
    void (*announce)(void *host, const int64_t *plan, size_t length, int64_t score);
    int64_t threshold;

    int64_t work; /* in a search's own units: a helper may set it, and the leader gets the sum */

    const unsigned char *parcel; /* in a helper */
    size_t parcel_size;
} dopt_share;

static inline bool dopt_share_is_wanted(const dopt_run *run)
{
    return run->share && run->share->wanted && run->status == DOPT_OK;
}

static inline bool dopt_share_is_worker(const dopt_run *run)
{
    return run->share && run->share->parcel;
}

/* Does nothing in a helper, or without a share. `receive` is for a ranking. */
void dopt_share_gather(dopt_run *run, dopt_receiver *receive, void *context);

/* The same code packs a parcel and unpacks it. */
typedef struct {
    dopt_run *run;
    bool packing;
    unsigned char *bytes;
    size_t size, room;
} dopt_subproblem;

static inline dopt_subproblem dopt_subproblem_to_donate(dopt_run *run)
{
    return (dopt_subproblem){.run = run, .packing = true};
}

static inline dopt_subproblem dopt_subproblem_received(dopt_run *run)
{
    return (dopt_subproblem){.run = run};
}

/* Copy the next bytes into the parcel, or out of it. Does nothing once the run has stopped. */
bool dopt_subproblem_pass(dopt_subproblem *parcel, void *data, size_t size);
#define DOPT_PASS(parcel, array, count) \
    dopt_subproblem_pass(parcel, array, (count) * sizeof *(array))

/* Move every second node of a pool into the parcel, its first among them; or all of them out of the
 * parcel, by way of `payload`. */
bool dopt_subproblem_pass_nodes(dopt_subproblem *parcel, dopt_node_pool *pool, void *payload);

/* Give the parcel away and free it. Returns false if the run has stopped instead. */
bool dopt_subproblem_donate(dopt_subproblem *parcel, int64_t bound, int64_t threshold);

#endif
