/* Ranking by windows: list the plans within some width of the optimum, and widen the window until
 * it holds enough. A search is much cheaper when it knows its threshold from the start. */
#ifndef DOPT_BASE_WINDOWS_H
#define DOPT_BASE_WINDOWS_H

#include "base/solution_pool.h"

typedef struct {
    /* Offer the optimum to an empty list, and then every other plan that reaches its threshold. */
    void (*search)(void *context, dopt_solution_pool *list);
    void *context;
    const int64_t *optimum;
    size_t variables;
    int64_t score;
    double gap;         /* from the score up to a bound, roughly */
    double first_width; /* to try after 0 */
} dopt_windows;

/* Fill an empty `list` with the `limit` best plans that score at least `floor`, sorted. A run that
 * stops leaves a shorter list, whose ranks still hold. `width` is the window to start from, and
 * receives the last one. */
void dopt_windows_rank(dopt_run *run, const dopt_windows *windows, size_t limit, int64_t floor,
                       int64_t *width, dopt_solution_pool *list);

#endif
