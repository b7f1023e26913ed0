/* The local-stochastic algorithm for repair schedules: from random starts, move units until the
 * limits hold, and then until no change of a few units is cheaper. */
#include "base/random.h"
#include "models/activity.h"

/* The sum of the rows' relative excesses, each rounded up to 2^-20 so that order cannot matter. */
static double strain(const dopt_row_activity *tally)
{
    double total = 0;
    for (size_t r = 0; r < tally->problem->rows; r++) {
        double excess = dopt_row_excess(&tally->rows[r], 0);
        if (excess > 0)
            total += ceil(excess / tally->rows[r].give * 0x1p20);
    }
    return total;
}

/* Move each unit in turn to its start of least strain, for as long as that helps. */
static bool relieve(dopt_row_activity *tally)
{
    const dopt_choices *problem = tally->problem;
    double least = strain(tally);
    for (double before = HUGE_VAL; least > 0 && least < before;) {
        before = least;
        for (size_t i = 0; i < problem->stages && least > 0; i++) {
            int64_t best = tally->chosen[i];
            for (int64_t j = problem->firsts[i]; j < problem->firsts[i + 1]; j++) {
                if (!dopt_run_tick(tally->arena.run,
                                   dopt_row_activity_choose(tally, j) + problem->rows))
                    return false;
                double each = strain(tally);
                if (each < least)
                    least = each, best = j;
            }
            dopt_row_activity_choose(tally, best);
        }
    }
    return true;
}

static bool holds_around(const dopt_row_activity *tally, int64_t option)
{
    for (size_t k = tally->starts[option]; k < tally->starts[option + 1]; k++)
        if (dopt_row_excess(&tally->rows[tally->uses[k].row], 0) > 0)
            return false;
    return true;
}

/* Try to move one unit from `stage` to `end`, at less cost than `allowance`, so that the rows hold
 * around it and around the option `with`, if any. */
static bool move_one(dopt_row_activity *tally, size_t stage, size_t end, double allowance,
                     int64_t with)
{
    const dopt_choices *problem = tally->problem;
    for (size_t i = stage; i < end; i++) {
        int64_t old = tally->chosen[i];
        for (int64_t j = problem->firsts[i]; j < problem->firsts[i + 1]; j++) {
            if (j == old || problem->costs[j] - problem->costs[old] >= allowance)
                continue;
            size_t work = dopt_row_activity_choose(tally, j);
            if (holds_around(tally, j) && (with < 0 || holds_around(tally, with)))
                return true;
            if (!dopt_run_tick(tally->arena.run, work + dopt_row_activity_choose(tally, old)))
                return false;
        }
    }
    return false;
}

/* Try to move this unit and a later one. */
static bool move_two(dopt_row_activity *tally, size_t stage)
{
    const dopt_choices *problem = tally->problem;
    int64_t old = tally->chosen[stage];
    for (int64_t j = problem->firsts[stage]; j < problem->firsts[stage + 1]; j++) {
        if (j == old || !dopt_run_tick(tally->arena.run, problem->stages))
            continue;
        dopt_row_activity_choose(tally, j);
        if (move_one(tally, stage + 1, problem->stages, problem->costs[old] - problem->costs[j], j))
            return true;
        dopt_row_activity_choose(tally, old);
    }
    return false;
}

static void cheapen(dopt_row_activity *tally, int radius)
{
    for (bool moved = true; moved && tally->arena.run->status == DOPT_OK;) {
        moved = false;
        for (size_t i = 0; i < tally->problem->stages; i++)
            moved |= move_one(tally, i, i + 1, 0, -1) || (radius > 1 && move_two(tally, i));
    }
}

void dopt_choices_repair(dopt_run *run, const dopt_choices *problem, int order, int64_t iterations,
                         uint64_t seed, dopt_choices_counters *counters)
{
    dopt_row_activity tally;
    dopt_row_activity_init(run, &tally, problem);
    double least_level = HUGE_VAL, least_cost = HUGE_VAL;
    int radius = 1;
    while (run->status == DOPT_OK && counters->iterations < iterations && !dopt_run_closed(run)) {
        counters->iterations++;
        for (size_t i = 0; i < problem->stages; i++) {
            size_t count = (size_t)(problem->firsts[i + 1] - problem->firsts[i]);
            tally.chosen[i] = problem->firsts[i] + (int64_t)dopt_random_below(&seed, count);
        }
        if (!dopt_row_activity_recount(&tally) || !relieve(&tally))
            break;
        double level = dopt_row_activity_level(&tally), cost = 0;
        if (level == 0) {
            cheapen(&tally, radius);
            radius += radius < order;
            for (size_t i = 0; i < problem->stages; i++)
                cost += problem->costs[tally.chosen[i]];
        }
        if (level < least_level || (level == 0 && cost < least_cost)) {
            least_level = level, least_cost = cost;
            counters->best_iteration = counters->iterations;
            problem->found(problem->host, tally.chosen);
        }
    }
    dopt_arena_release(&tally.arena);
}
