/* Ranking by windows: list the plans within some width of the optimum, and widen the window until
 * it holds enough. A search is much cheaper when it knows its threshold from the start. */
#ifndef DOPT_BASE_WINDOWS_H
#define DOPT_BASE_WINDOWS_H

#include "base/solution_pool.h"

/* What a solver knows about its scores. The first two must be true; the rest affect only speed. */
typedef struct {
    int64_t optimum;    /* the best score */
    int64_t worst;      /* no plan scores less */
    double gap;         /* roughly, from the optimum up to the relaxation's bound */
    double first_width; /* of the first window that holds more than the optima */
    bool start_wide;    /* a window of width 0 would cost a whole search, so skip it */
} dopt_window_hints;

typedef struct {
    /* Leave in `pool` the `limit` best plans that score at least `floor`, sorted. Returns false if
     * the run stops first. */
    bool (*search)(void *context, size_t limit, int64_t floor);
    void *context;
    const dopt_solution_pool *pool;
    dopt_window_hints hints;
} dopt_windows;

/* Search ever wider windows until one holds `limit` plans or reaches `floor`, or the run stops.
 * `width` is the window to start from, and receives the last one that was completed. */
void dopt_windows_widen(const dopt_windows *windows, size_t limit, int64_t floor, int64_t *width);

#endif
