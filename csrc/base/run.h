/* One solver run: its limits, its cancellation, and its incumbent and bound.
 *
 * Every solver maximises an integer score. It reports work with dopt_run_tick and unwinds as
 * soon as that, or an allocation, fails. The reason stays in run->status, so functions that can
 * be cut short only return a bool: true to carry on. */
#ifndef DOPT_RUN_H
#define DOPT_RUN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Every sum of scores or weights is smaller than this in magnitude, so differences fit too. */
#define DOPT_SUM_LIMIT (INT64_C(1) << 62)
#define DOPT_NO_SCORE (-DOPT_SUM_LIMIT)
#define DOPT_NO_BOUND DOPT_SUM_LIMIT

typedef enum {
    DOPT_OK,
    DOPT_TIME_LIMIT,
    DOPT_MEMORY_LIMIT,
    DOPT_STOPPED /* by the host, through `poll` */
} dopt_status;

typedef struct dopt_run {
    dopt_status status; /* the first reason to stop */

    int64_t incumbent;       /* the best plan's score, or DOPT_NO_SCORE */
    int64_t bound;           /* no plan scores more */
    int64_t own_bound, lent; /* on the part that is searched here, and on what was given away */
    int64_t target;          /* the least score still worth finding */
    double relative_gap;
    int64_t absolute_gap;
    double rounding_gap; /* a relative gap that applies only once the run proves hard */

    double started, deadline, next_poll; /* on dopt_clock */
    int64_t credit;                      /* work left before the next look at the clock */
    int64_t stride;                      /* work between two looks */
    int64_t looks;
    bool (*poll)(void *host); /* optional; returns false to stop */
    void *host;
    bool poll_on_improvement;
    struct dopt_share *share; /* optional */

    size_t live_bytes, peak_bytes, byte_limit;
    int64_t allocations_left; /* counts down when not negative; tests make the last one fail */
} dopt_run;

/* Seconds on a monotonic clock. */
double dopt_clock(void);

void dopt_run_init(dopt_run *run, double seconds, size_t bytes);

/* Forget incumbent and bound, to search again under the same limits. */
void dopt_run_restart(dopt_run *run);

/* A run for a short side search with scores of its own. It shares the limits, but never polls.
 * The parent must rest until dopt_run_join. */
dopt_run dopt_run_fork(const dopt_run *parent);
void dopt_run_join(dopt_run *parent, const dopt_run *child);

/* Record a reason to stop unless there is one already. Returns false. */
bool dopt_run_stop(dopt_run *run, dopt_status status);

/* Check the deadline, and poll the host if that is due. */
bool dopt_run_look(dopt_run *run);

/* Report `work` units of a few nanoseconds each. */
static inline bool dopt_run_tick(dopt_run *run, size_t work)
{
    run->credit -= (int64_t)work;
    return run->credit > 0 || dopt_run_look(run);
}

/* Offer a feasible plan's score. Returns whether it is the new incumbent. */
bool dopt_run_improve(dopt_run *run, int64_t score);

/* Report that no plan better than the incumbent scores more than `bound`. */
void dopt_run_tighten(dopt_run *run, int64_t bound);

/* The same, from a search that has also dropped whatever could not reach the target. */
static inline void dopt_run_tighten_pruned(dopt_run *run, int64_t bound)
{
    dopt_run_tighten(run, bound < run->target ? run->target - 1 : bound);
}

/* The stopping rule: nothing worth finding is left. */
static inline bool dopt_run_closed(const dopt_run *run)
{
    return run->bound < run->target;
}

/* Report that the search has ruled out every score from the target up. */
static inline void dopt_run_close(dopt_run *run)
{
    dopt_run_tighten(run, run->target - 1);
}

#endif
