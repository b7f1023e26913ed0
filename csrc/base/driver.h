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
    dopt_shortlist *list;
} dopt_request;

typedef struct {
    const dopt_request *request;
    size_t length;
    int64_t largest; /* entry of a plan, as for dopt_listing_start */
    bool whole;      /* a score is minus the cost; if not, see floating.h */
    double ceiling;  /* no plan costs more */
    double spread;   /* if above 0, a guess at how much more the last plan of a ranking costs */
    void (*search)(void *context);
    void *context;

    dopt_run *run;
    dopt_listing listing;
} dopt_goal;

/* Given the first group of fields, search as often as the request needs. */
void dopt_goal_pursue(dopt_goal *goal, dopt_arena *arena);

static inline bool dopt_goal_ranks(const dopt_goal *goal)
{
    return !goal->request->plan;
}

/* The least score, and the greatest cost, still worth finding. */
static inline int64_t dopt_goal_threshold(const dopt_goal *goal)
{
    return dopt_goal_ranks(goal) ? goal->listing.list->threshold : goal->run->search->target;
}
double dopt_goal_cutoff(const dopt_goal *goal);

/* Both do nothing once the run has stopped. */
void dopt_goal_offer_score(dopt_goal *goal, const int64_t *plan, int64_t score);
void dopt_goal_offer(dopt_goal *goal, const int64_t *plan, double cost);

/* Report that no plan still to be searched costs less. */
void dopt_goal_bound(dopt_goal *goal, double cost);

#endif
