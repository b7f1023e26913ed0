/* Parallel branch and bound by work donation, on threads or on other machines.
 *
 * When the host asks for work, a search packs some of its open subtrees into a subproblem, donates
 * it and forgets them. The host then starts a worker, which is the same function on the same
 * problem, with a run of its own that holds the subproblem. Workers donate in turn. The search that
 * began at the root is the coordinator's, and only it waits for the others.
 *
 * Runs never touch each other's memory, so the solvers need no locks. The host carries plans and
 * bounds between the runs when it is polled. */
#ifndef DOPT_BASE_SHARE_H
#define DOPT_BASE_SHARE_H

#include "base/node_pool.h"
#include "base/solution_pool.h"

/* A ranking's function that takes in one plan that a worker has found. */
typedef void dopt_receiver(void *context, const int64_t *plan, int64_t score);

typedef struct dopt_share {
    void *host;
    bool wanted;     /* The host asks for a donation. */
    bool wanted_all; /* It asks even for the last open node, because the task's time is up. */

    /* dopt_run_check_limits calls this every `interval` seconds. The host may use the call to make
     * another run's plan the incumbent. */
    void (*poll)(void *host);
    double interval, next_poll;

    /* Take a copy of a packed subproblem. None of its plans scores more than `bound`, and those
     * that score less than `threshold` are not wanted. */
    void (*donate)(void *host, const unsigned char *subproblem, size_t size, int64_t bound,
                   int64_t threshold);
    /* Wait until every donated subproblem has been searched, or until the run stops. */
    void (*gather)(void *host, dopt_receiver *receive, void *context);

    /* A ranking that has no window of scores to prune by announces each plan that it finds. In
     * return the host raises `threshold` to the least score that can still be among the k best of
     * all the runs, which prunes sooner than any one run's own k-th best would. */
    void (*announce)(void *host, const int64_t *plan, size_t length, int64_t score);
    int64_t threshold;

    /* A worker may record its effort here, in the solver's own units. The coordinator finds the sum
     * over all finished tasks in its own field. */
    int64_t work;

    /* The packed subproblem that a worker is to search. It is NULL in the coordinator. */
    const unsigned char *subproblem;
    size_t subproblem_size;
} dopt_share;

static inline bool dopt_share_is_wanted(const dopt_run *run)
{
    return run->share && run->share->wanted && run->status == DOPT_OK;
}

static inline bool dopt_share_is_worker(const dopt_run *run)
{
    return run->share && run->share->subproblem;
}

/* Wait for the workers. A ranking gets their plans through `receive`, which is otherwise NULL.
 * This does nothing in a worker, or in a search that is not shared. */
void dopt_share_gather(dopt_run *run, dopt_receiver *receive, void *context);

/* A subproblem while it is packed or unpacked. A solver does both with one function, which passes
 * each field in turn, so that the two directions cannot disagree about the format. */
typedef struct {
    dopt_run *run;
    bool packing;
    unsigned char *bytes;  /* Only packing uses this buffer. */
    size_t size, capacity; /* `size` counts the bytes that have been passed so far. */
} dopt_subproblem;

static inline dopt_subproblem dopt_subproblem_to_donate(dopt_run *run)
{
    return (dopt_subproblem){.run = run, .packing = true};
}

static inline dopt_subproblem dopt_subproblem_received(dopt_run *run)
{
    return (dopt_subproblem){.run = run};
}

/* Copy the next bytes into the subproblem, or out of it. Once the run has stopped, this copies
 * nothing and returns false. */
bool dopt_subproblem_pass(dopt_subproblem *subproblem, void *data, size_t size);
#define DOPT_PASS(subproblem, array, count) \
    dopt_subproblem_pass(subproblem, array, (count) * sizeof *(array))

/* Packing moves the pool's best node and every second one after it into the subproblem, so that
 * both sides have nodes of like promise. Unpacking makes those nodes the pool's. `payload` is
 * scratch space for one node. */
bool dopt_subproblem_pass_nodes(dopt_subproblem *subproblem, dopt_node_pool *pool, void *payload);

/* Hand a packed subproblem to the host, and free it. Returns false if the run has stopped, in which
 * case the caller's bound must still cover the subproblem. */
bool dopt_subproblem_donate(dopt_subproblem *subproblem, int64_t bound, int64_t threshold);

#endif
