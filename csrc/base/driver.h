/* What a search for the least cost is after: a better plan than the run's incumbent, or every plan
 * of a window. A search that prunes by the cutoff and offers each plan once serves both. */
#ifndef DOPT_BASE_DRIVER_H
#define DOPT_BASE_DRIVER_H

#include "base/pool_writer.h"

/* To solve, set `plan`, which receives each new incumbent. To rank, set the rest, as for
 * dopt_windows_rank; the caller releases the list. */
typedef struct {
    int64_t *plan;
    const int64_t *optimum;
    int64_t score, floor, *width;
    size_t limit;
    dopt_solution_pool *list;
} dopt_request;

typedef struct {
    const dopt_request *request;
    size_t length;
    int64_t largest; /* entry of a plan, as for dopt_pool_writer_start */
    bool whole;      /* a score is minus the cost; if not, see floating.h */
    double ceiling;  /* no plan costs more */
    double spread;   /* if above 0, a guess at how much more the last plan of a ranking costs */
    void (*search)(void *context);
    void *context;

    dopt_run *run;
    dopt_pool_writer listing;
} dopt_driver;

/* Given the first group of fields, search as often as the request needs. */
void dopt_driver_run(dopt_driver *goal, dopt_arena *arena);

static inline bool dopt_driver_ranks(const dopt_driver *goal)
{
    return !goal->request->plan;
}

/* The least score, and the greatest cost, still worth finding. */
static inline int64_t dopt_driver_threshold(const dopt_driver *goal)
{
    return dopt_driver_ranks(goal) ? goal->listing.list->threshold : goal->run->search->target;
}
double dopt_driver_cutoff(const dopt_driver *goal);

/* Both do nothing once the run has stopped. */
void dopt_driver_offer_score(dopt_driver *goal, const int64_t *plan, int64_t score);
void dopt_driver_offer(dopt_driver *goal, const int64_t *plan, double cost);

/* Report that no plan still to be searched costs less. */
void dopt_driver_bound(dopt_driver *goal, double cost);

#endif
