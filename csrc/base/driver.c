#include "base/driver.h"

#include "base/floating.h"
#include "base/windows.h"

static int64_t score_of(const dopt_driver *goal, double cost)
{
    return goal->whole ? dopt_add_floor(0, -cost) : dopt_floating_score(-cost);
}

double dopt_driver_cutoff(const dopt_driver *goal)
{
    int64_t threshold = dopt_driver_threshold(goal);
    return dopt_fmin(goal->whole ? -(double)threshold : -dopt_floating_gain(threshold),
                     goal->ceiling);
}

void dopt_driver_offer_score(dopt_driver *goal, const int64_t *plan, int64_t score)
{
    if (goal->run->status != DOPT_OK)
        return;
    if (dopt_driver_ranks(goal))
        dopt_pool_writer_offer(&goal->listing, plan, score);
    else
        dopt_run_offer(goal->run, plan, score);
}

void dopt_driver_offer(dopt_driver *goal, const int64_t *plan, double cost)
{
    dopt_driver_offer_score(goal, plan, score_of(goal, cost));
}

void dopt_driver_bound(dopt_driver *goal, double cost)
{
    if (!dopt_driver_ranks(goal) && goal->run->status == DOPT_OK)
        dopt_run_tighten_pruned(goal->run, score_of(goal, cost));
}

static void list_window(void *context, dopt_solution_pool *list)
{
    dopt_driver *goal = context;
    if (dopt_pool_writer_start(&goal->listing, list, goal->largest))
        goal->search(goal->context);
}

void dopt_driver_run(dopt_driver *goal, dopt_arena *arena)
{
    const dopt_request *request = goal->request;
    dopt_run *run = goal->run = arena->run;
    if (!dopt_driver_ranks(goal)) {
        if (run->status == DOPT_OK)
            goal->search(goal->context);
        if (run->status == DOPT_OK)
            dopt_run_close(run);
    } else if (run->status == DOPT_OK &&
               dopt_pool_writer_init(&goal->listing, arena, goal->length)) {
        int64_t score = goal->listing.optimum = request->score;
        /* The same small share of the optimum on either scale. */
        double width = goal->whole ? fabs((double)score) * 0x1p-15 : 0x1p35;
        if (goal->spread > 0) {
            double gain = goal->whole ? (double)score : dopt_floating_gain(score);
            int64_t guess = score - score_of(goal, goal->spread - gain);
            *request->width = dopt_max(*request->width, guess);
        }
        dopt_windows windows = {list_window, goal, request->optimum, goal->length, score, 0, width};
        int64_t last = dopt_min(score_of(goal, goal->ceiling), score);
        dopt_windows_rank(run, &windows, request->limit, dopt_max(request->floor, last),
                          request->width, request->list);
    }
}
