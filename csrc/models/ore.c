/* Randomised greedy search for ore quality, which is Emelichev and Komlik's local-stochastic
 * algorithm. It fills one interval after another, and favours the mine faces that are furthest
 * behind their targets. */
#include <assert.h>
#include <string.h>

#include "base/random.h"
#include "base/sort.h"
#include "models/activity.h"

typedef struct {
    dopt_row_activity activity;
    size_t faces;
    int64_t alpha, *order;
    double *shortfalls, *priorities;
    dopt_entry *entries;
    uint64_t random;
} shift;

/* Sort the faces by descending key, and then shuffle them as far as `alpha` allows. */
static void queue_by(shift *search, const double *keys, int64_t alpha)
{
    for (uint32_t i = 0; i < search->faces; i++)
        search->entries[i] = (dopt_entry){dopt_key_of(0 - keys[i]), 0, i};
    dopt_sort(NULL, search->entries, search->entries + search->faces, search->faces);
    for (size_t i = 0; i < search->faces; i++)
        search->order[i] = search->entries[i].item;
    dopt_random_shuffle(search->order, search->faces, alpha, &search->random);
}

static bool fits(const dopt_row_activity *activity, int64_t option)
{
    for (size_t k = activity->starts[option]; k < activity->starts[option + 1]; k++) {
        const dopt_use *use = &activity->uses[k];
        const dopt_row_sum *row = &activity->rows[use->row];
        if (use->give == 0 && row->sum + use->usage > row->high)
            return false;
    }
    return true;
}

static bool fill(shift *search)
{
    dopt_row_activity *activity = &search->activity;
    const dopt_choices *problem = activity->problem;
    size_t intervals = search->faces ? problem->stages / search->faces : 0;
    memcpy(activity->chosen, problem->firsts, problem->stages * sizeof *activity->chosen);
    dopt_row_activity_recount(activity);
    for (size_t t = 0; t < intervals; t++) {
        if (t > 0)
            queue_by(search, search->shortfalls, search->alpha);
        for (size_t k = 0; k < search->faces; k++) {
            size_t stage = (size_t)search->order[k] * intervals + t;
            int64_t option = problem->firsts[stage] + 1;
            if (option < problem->firsts[stage + 1] && fits(activity, option))
                dopt_row_activity_choose(activity, option);
        }
        for (size_t i = 0; i < search->faces; i++) {
            double target = problem->low[i];
            search->shortfalls[i] = target > 0 ? (target - activity->rows[i].sum) / target : 0;
        }
        if (!dopt_run_tick(activity->arena.run, 30 * search->faces))
            return false;
    }
    return true;
}

void dopt_choices_shift(dopt_run *run, const dopt_choices *problem, size_t faces, int64_t alpha,
                        int64_t iterations, uint64_t seed, dopt_choices_counters *counters)
{
    shift search = {.faces = faces, .alpha = alpha, .random = seed};
    dopt_row_activity *activity = &search.activity;
    dopt_row_activity_init(run, activity, problem);
    DOPT_TAKE(&activity->arena, search.order, faces);
    DOPT_TAKE(&activity->arena, search.shortfalls, faces);
    DOPT_TAKE(&activity->arena, search.priorities, faces);
    DOPT_TAKE(&activity->arena, search.entries, 2 * faces);
    double best_level = HUGE_VAL;
    bool failed = false;
    while (run->status == DOPT_OK && counters->iterations < iterations && !dopt_run_closed(run)) {
        counters->iterations++;
        queue_by(&search, search.priorities, failed ? alpha : 1);
        if (!fill(&search))
            break;
        assert(dopt_row_activity_audit(activity));
        double level = dopt_row_activity_level(activity);
        failed = level == HUGE_VAL;
        for (size_t i = 0; i < faces; i++)
            search.priorities[i] = failed ? search.priorities[i] + search.shortfalls[i] : 0;
        if (level < best_level) {
            best_level = level;
            counters->best_iteration = counters->iterations;
            problem->found(problem->host, activity->chosen);
        }
    }
    dopt_arena_release(&activity->arena);
}
