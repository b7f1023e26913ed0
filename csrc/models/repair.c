/* Multistart local search for repair schedules, which is Emelichev and Komlik's local-stochastic
 * algorithm. A stage is a unit to repair, and its options are start times. From a random plan it
 * moves units until the limits hold, and then until no move of one or two units is cheaper. */
#include <assert.h>

#include "base/random.h"
#include "models/activity.h"

/* The sum of the rows' relative excesses, each rounded up to 2^-20 so that order cannot matter. */
static double total_violation(const dopt_row_activity *activity)
{
    double total = 0;
    for (size_t r = 0; r < activity->problem->rows; r++) {
        double excess = dopt_row_excess(&activity->rows[r], 0);
        if (excess > 0)
            total += ceil(excess / activity->rows[r].give * 0x1p20);
    }
    return total;
}

/* Move each unit in turn to its start of least strain, for as long as that helps. */
static bool reduce_violation(dopt_row_activity *activity)
{
    const dopt_choices *problem = activity->problem;
    double least = total_violation(activity);
    for (double before = HUGE_VAL; least > 0 && least < before;) {
        before = least;
        for (size_t i = 0; i < problem->stages && least > 0; i++) {
            int64_t best = activity->chosen[i];
            for (int64_t j = problem->firsts[i]; j < problem->firsts[i + 1]; j++) {
                if (!dopt_run_tick(activity->arena.run,
                                   dopt_row_activity_choose(activity, j) + problem->rows))
                    return false;
                double each = total_violation(activity);
                if (each < least)
                    least = each, best = j;
            }
            dopt_row_activity_choose(activity, best);
        }
    }
    return true;
}

static bool holds_around(const dopt_row_activity *activity, int64_t option)
{
    for (size_t k = activity->starts[option]; k < activity->starts[option + 1]; k++)
        if (dopt_row_excess(&activity->rows[activity->uses[k].row], 0) > 0)
            return false;
    return true;
}

/* Try to move one unit from `stage` to `end`, at less cost than `allowance`, so that the rows hold
 * around it and around the option `with`, if any. */
static bool move_one(dopt_row_activity *activity, size_t stage, size_t end, double allowance,
                     int64_t with)
{
    const dopt_choices *problem = activity->problem;
    for (size_t i = stage; i < end; i++) {
        int64_t old = activity->chosen[i];
        for (int64_t j = problem->firsts[i]; j < problem->firsts[i + 1]; j++) {
            if (j == old || problem->costs[j] - problem->costs[old] >= allowance)
                continue;
            size_t work = dopt_row_activity_choose(activity, j);
            if (holds_around(activity, j) && (with < 0 || holds_around(activity, with)))
                return true;
            if (!dopt_run_tick(activity->arena.run, work + dopt_row_activity_choose(activity, old)))
                return false;
        }
    }
    return false;
}

/* Try to move this unit and a later one. */
static bool move_two(dopt_row_activity *activity, size_t stage)
{
    const dopt_choices *problem = activity->problem;
    int64_t old = activity->chosen[stage];
    for (int64_t j = problem->firsts[stage]; j < problem->firsts[stage + 1]; j++) {
        if (j == old || !dopt_run_tick(activity->arena.run, problem->stages))
            continue;
        dopt_row_activity_choose(activity, j);
        if (move_one(activity, stage + 1, problem->stages, problem->costs[old] - problem->costs[j],
                     j))
            return true;
        dopt_row_activity_choose(activity, old);
    }
    return false;
}

static void reduce_cost(dopt_row_activity *activity, int radius)
{
    for (bool moved = true; moved && activity->arena.run->status == DOPT_OK;) {
        moved = false;
        for (size_t i = 0; i < activity->problem->stages; i++)
            moved |= move_one(activity, i, i + 1, 0, -1) || (radius > 1 && move_two(activity, i));
    }
}

void dopt_choices_repair(dopt_run *run, const dopt_choices *problem, int order, int64_t iterations,
                         uint64_t seed, dopt_choices_counters *counters)
{
    dopt_row_activity activity;
    dopt_row_activity_init(run, &activity, problem);
    double least_level = HUGE_VAL, least_cost = HUGE_VAL;
    int radius = 1;
    while (run->status == DOPT_OK && counters->iterations < iterations && !dopt_run_closed(run)) {
        counters->iterations++;
        for (size_t i = 0; i < problem->stages; i++) {
            size_t count = (size_t)(problem->firsts[i + 1] - problem->firsts[i]);
            activity.chosen[i] = problem->firsts[i] + (int64_t)dopt_random_below(&seed, count);
        }
        if (!dopt_row_activity_recount(&activity) || !reduce_violation(&activity))
            break;
        double level = dopt_row_activity_level(&activity), cost = 0;
        if (level == 0) {
            reduce_cost(&activity, radius);
            radius += radius < order;
            for (size_t i = 0; i < problem->stages; i++)
                cost += problem->costs[activity.chosen[i]];
        }
        assert(dopt_row_activity_audit(&activity));
        if (level < least_level || (level == 0 && cost < least_cost)) {
            least_level = level, least_cost = cost;
            counters->best_iteration = counters->iterations;
            problem->found(problem->host, activity.chosen);
        }
    }
    dopt_arena_release(&activity.arena);
}
