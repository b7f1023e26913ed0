#include "base/driver.h"

#include "base/floating.h"
#include "base/windows.h"

static int64_t score_of(const dopt_goal *goal, double cost)
{
    return goal->whole ? dopt_add_floor(0, -cost) : dopt_floating_score(-cost);
}

double dopt_goal_cutoff(const dopt_goal *goal)
{
    int64_t threshold = dopt_goal_threshold(goal);
    return dopt_fmin(goal->whole ? -(double)threshold : -dopt_floating_gain(threshold),
                     goal->ceiling);
}

void dopt_goal_offer_score(dopt_goal *goal, const int64_t *plan, int64_t score)
{
    if (goal->run->status != DOPT_OK)
        return;
    if (dopt_goal_ranks(goal))
        dopt_listing_offer(&goal->listing, plan, score);
    else
        dopt_run_offer(goal->run, plan, score);
}

void dopt_goal_offer(dopt_goal *goal, const int64_t *plan, double cost)
{
    dopt_goal_offer_score(goal, plan, score_of(goal, cost));
}

void dopt_goal_bound(dopt_goal *goal, double cost)
{
    if (!dopt_goal_ranks(goal) && goal->run->status == DOPT_OK)
        dopt_run_tighten_pruned(goal->run, score_of(goal, cost));
}

static void list_window(void *context, dopt_shortlist *list)
{
    dopt_goal *goal = context;
    if (dopt_listing_start(&goal->listing, list, goal->largest))
        goal->search(goal->context);
}

void dopt_goal_pursue(dopt_goal *goal, dopt_arena *arena)
{
    const dopt_request *request = goal->request;
    dopt_run *run = goal->run = arena->run;
    if (!dopt_goal_ranks(goal)) {
        if (run->status == DOPT_OK)
            goal->search(goal->context);
        if (run->status == DOPT_OK)
            dopt_run_close(run);
    } else if (run->status == DOPT_OK && dopt_listing_init(&goal->listing, arena, goal->length)) {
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
