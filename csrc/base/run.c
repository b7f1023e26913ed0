#if !defined(_WIN32) && !defined(_POSIX_C_SOURCE)
#define _POSIX_C_SOURCE 200809L
#endif

#include "base/run.h"

#include <math.h>

#include "base/share.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <time.h>
#endif

#define POLL_SECONDS 0.02
#define WORK_PER_LOOK 32768
#define LOOKS_UNTIL_HARD 16

double dopt_clock(void)
{
#ifdef _WIN32
    LARGE_INTEGER now, frequency;
    QueryPerformanceCounter(&now);
    QueryPerformanceFrequency(&frequency);
    return (double)now.QuadPart / (double)frequency.QuadPart;
#else
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
#endif
}

void dopt_run_init(dopt_run *run, double seconds, size_t bytes)
{
    double now = dopt_clock();
    *run = (dopt_run){.started = now,
                      .deadline = now + seconds,
                      .next_poll = now + POLL_SECONDS,
                      .credit = WORK_PER_LOOK,
                      .stride = WORK_PER_LOOK,
                      .byte_limit = bytes,
                      .allocations_left = -1};
    dopt_run_restart(run);
}

void dopt_run_restart(dopt_run *run)
{
    run->incumbent = DOPT_NO_SCORE;
    run->target = DOPT_NO_SCORE + 1;
    run->bound = run->own_bound = DOPT_NO_BOUND;
    run->lent = DOPT_NO_SCORE;
}

dopt_run dopt_run_fork(const dopt_run *parent)
{
    dopt_run child = *parent;
    child.poll = NULL;
    child.share = NULL;
    child.poll_on_improvement = false;
    child.relative_gap = child.rounding_gap = 0;
    child.absolute_gap = 0;
    dopt_run_restart(&child);
    return child;
}

void dopt_run_join(dopt_run *parent, const dopt_run *child)
{
    parent->status = child->status;
    parent->credit = child->looks > parent->looks ? 0 : child->credit;
    parent->live_bytes = child->live_bytes;
    parent->peak_bytes = child->peak_bytes;
    parent->allocations_left = child->allocations_left;
}

bool dopt_run_stop(dopt_run *run, dopt_status status)
{
    if (run->status == DOPT_OK)
        run->status = status;
    run->credit = 0;
    return false;
}

/* Raise the target to just past the scores that the gaps let us ignore. It never falls, because
 * what was pruned stays pruned; a gap above 1 on a negative score would make it fall. */
static void raise_target(dopt_run *run)
{
    double gap = run->relative_gap;
    if (run->looks >= LOOKS_UNTIL_HARD && gap < run->rounding_gap)
        gap = run->rounding_gap;
    if (run->incumbent < 0 && gap > 1)
        gap = 1;
    int64_t headroom = DOPT_SUM_LIMIT - 1 - run->incumbent;
    double share = gap * fabs((double)run->incumbent) * (1 - 1e-15);
    int64_t allowance = share < (double)headroom ? (int64_t)share : headroom;
    if (allowance < run->absolute_gap)
        allowance = run->absolute_gap;
    int64_t target = run->incumbent + 1 + (allowance < headroom ? allowance : headroom);
    if (target > run->target)
        run->target = target;
}

bool dopt_run_look(dopt_run *run)
{
    if (run->status != DOPT_OK)
        return dopt_run_stop(run, run->status);
    run->credit = run->stride;
    if (++run->looks == LOOKS_UNTIL_HARD && run->incumbent != DOPT_NO_SCORE)
        raise_target(run);
    double now = dopt_clock();
    if (now >= run->deadline)
        return dopt_run_stop(run, DOPT_TIME_LIMIT);
    if (run->poll && now >= run->next_poll) {
        run->next_poll = now + POLL_SECONDS;
        if (!run->poll(run->host))
            return dopt_run_stop(run, DOPT_STOPPED);
    }
    if (run->share && now >= run->share->next_poll) {
        run->share->next_poll = now + run->share->interval;
        run->share->poll(run->share->host);
    }
    return run->status == DOPT_OK;
}

bool dopt_run_improve(dopt_run *run, int64_t score)
{
    if (score <= run->incumbent)
        return false;
    run->incumbent = score;
    raise_target(run);
    /* An extra look would change when the run counts as hard, so poll directly. */
    if (run->poll_on_improvement && run->status == DOPT_OK && !run->poll(run->host))
        dopt_run_stop(run, DOPT_STOPPED);
    return true;
}

void dopt_run_tighten(dopt_run *run, int64_t bound)
{
    if (bound < run->own_bound)
        run->own_bound = bound;
    if (bound < run->lent)
        bound = run->lent;
    if (bound < run->incumbent)
        bound = run->incumbent;
    if (bound < run->bound)
        run->bound = bound;
}
