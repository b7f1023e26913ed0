/* The breakout method (P. Morris, 1993): local search with constraint weighting. It looks for a
 * plan that meets every row at a level just below the best so far.
 *
 * A step samples changes of one or two stages in a violated row, and takes the one that most lowers
 * the weighted violation. A rise is accepted as in simulated annealing. If no change lowers it, the
 * violated rows get more weight, the hard ones most. */
#include <assert.h>
#include <string.h>

#include "base/random.h"
#include "models/activity.h"

#define SAMPLES 3
/* The temperatures and the rises of the weights are in units of a row's mean entry. */
#define FIRST_TEMPERATURE 0.3
#define LAST_TEMPERATURE 0.02
#define HARD_RISE 0.03
#define SOFT_RISE 0.005
/* After this many rises, the weights fall a tenth of the way back. */
#define MEMORY 200

typedef struct {
    dopt_row_activity activity;
    double level, temperature;
    double *weights, *units; /* a row's weight starts as its unit: 1 over its mean entry */
    size_t *violated, violated_count;
    int64_t work, rises;
    uint64_t random;
} breakout;

static double add(breakout *search, int64_t option, double sign)
{
    const dopt_row_activity *activity = &search->activity;
    double change = 0, level = search->level;
    size_t first = activity->starts[option], end = activity->starts[option + 1];
    for (size_t k = first; k < end; k++) {
        const dopt_use *use = &activity->uses[k];
        dopt_row_sum *row = &activity->rows[use->row];
        double before = dopt_fmax(dopt_row_excess(row, level), 0);
        row->sum += sign * use->usage;
        row->give += sign * use->give;
        change += search->weights[use->row] * (dopt_fmax(dopt_row_excess(row, level), 0) - before);
    }
    search->work += (int64_t)(end - first) + 2;
    return change;
}

/* Make `*option` its stage's choice, and set it to the option that it displaced, so that a second
 * call undoes the first. Returns the change in the weighted violation. */
static double exchange(breakout *search, int64_t *option)
{
    int64_t *chosen = &search->activity.chosen[search->activity.stage[*option]], old = *chosen;
    double change = add(search, old, -1);
    change += add(search, *option, 1);
    *chosen = *option;
    *option = old;
    return change;
}

/* Return a random option that would change the row's activity, or -1. */
static int64_t propose(breakout *search, size_t row)
{
    const dopt_choices *problem = search->activity.problem;
    size_t length = (size_t)(problem->starts[row + 1] - problem->starts[row]);
    if (length == 0)
        return -1;
    int64_t option =
        problem->index[(size_t)problem->starts[row] + dopt_random_below(&search->random, length)];
    size_t stage = search->activity.stage[option];
    int64_t first = problem->firsts[stage], count = problem->firsts[stage + 1] - first;
    int64_t chosen = search->activity.chosen[stage];
    if (count < 2)
        return -1;
    if (option != chosen && (count == 2 || dopt_random_bits(&search->random) & 1))
        return option;
    option = first + (int64_t)dopt_random_below(&search->random, (size_t)count - 1);
    return option + (option >= chosen);
}

/* Choose where a second move should compensate for the change between two options: in one of their
 * rows, or, half of the time, in `row`. */
static size_t neighbour(breakout *search, size_t row, int64_t one, int64_t other)
{
    const dopt_row_activity *activity = &search->activity;
    size_t first = activity->starts[one + 1] - activity->starts[one];
    size_t count = first + activity->starts[other + 1] - activity->starts[other];
    size_t k = dopt_random_below(&search->random, 2 * count);
    if (k >= count)
        return row;
    return activity
        ->uses[k < first ? activity->starts[one] + k : activity->starts[other] + k - first]
        .row;
}

static void raise_weights(breakout *search)
{
    for (size_t k = 0; k < search->violated_count; k++) {
        size_t r = search->violated[k];
        search->weights[r] +=
            search->units[r] * (search->activity.rows[r].give > 0 ? SOFT_RISE : HARD_RISE);
    }
    if (++search->rises % MEMORY == 0)
        for (size_t r = 0; r < search->activity.problem->rows; r++)
            search->weights[r] += (search->units[r] - search->weights[r]) / 10;
}

static void take_step(breakout *search)
{
    const dopt_row_activity *activity = &search->activity;
    size_t row = search->violated[dopt_random_below(&search->random, search->violated_count)];
    int64_t best[2] = {-1, -1};
    double least = HUGE_VAL;
    for (int sample = 0; sample < SAMPLES; sample++) {
        int64_t first = propose(search, row), undo = first;
        if (first < 0)
            continue;
        double change = exchange(search, &undo);
        if (change < least)
            least = change, best[0] = first, best[1] = -1;
        for (int k = 0; k < 3; k++) {
            int64_t second = propose(search, neighbour(search, row, first, undo));
            if (second < 0 || activity->stage[second] == activity->stage[first])
                continue;
            int64_t back = second;
            double both = change + exchange(search, &back);
            exchange(search, &back);
            if (both < least)
                least = both, best[0] = first, best[1] = second;
        }
        exchange(search, &undo);
    }
    if (least > -1e-9)
        raise_weights(search);
    if (least <= 0 || least < -search->temperature * log(dopt_random_unit(&search->random)))
        for (int k = 0; k < 2 && best[k] >= 0; k++)
            exchange(search, &best[k]);
}

static void list_violated(breakout *search)
{
    size_t rows = search->activity.problem->rows;
    search->violated_count = 0;
    for (size_t r = 0; r < rows; r++) {
        search->violated[search->violated_count] = r;
        search->violated_count += dopt_row_excess(&search->activity.rows[r], search->level) > 0;
    }
    search->work += (int64_t)rows / 2 + 20;
}

/* Aim below this plan's level. Returns false if nothing can be lower. */
static bool aim_below(breakout *search, double level)
{
    search->level = level - dopt_fmax(search->activity.problem->step, 1e-7 * level);
    return level > 0;
}

static void run_breakout(breakout *search, bool started, int64_t limit,
                         dopt_choices_counters *counters)
{
    dopt_row_activity *activity = &search->activity;
    const dopt_choices *problem = activity->problem;
    dopt_run *run = activity->arena.run;
    double best_level = started ? dopt_row_activity_level(activity) : HUGE_VAL;
    search->level = 1e30;
    if (best_level < HUGE_VAL && !aim_below(search, best_level))
        return;
    for (int64_t step = 0, reported = 0; search->work < limit && !dopt_run_closed(run); step++) {
        if (!dopt_run_tick(run, (size_t)(search->work - reported)))
            return;
        reported = search->work;
        counters->iterations++;
        if (step % 64 == 0)
            search->temperature = FIRST_TEMPERATURE * pow(LAST_TEMPERATURE / FIRST_TEMPERATURE,
                                                          (double)reported / (double)limit);
        list_violated(search);
        if (search->violated_count) {
            take_step(search);
            continue;
        }
        assert(dopt_row_activity_audit(activity));
        /* Sums that are not whole drift, so count again before believing them. */
        dopt_row_activity_recount(activity);
        double level = dopt_row_activity_level(activity);
        if (level < best_level) {
            problem->found(problem->host, activity->chosen);
            if (!aim_below(search, best_level = level))
                return;
        }
    }
}

void dopt_choices_breakout(dopt_run *run, const dopt_choices *problem, const int64_t *start,
                           int64_t work, uint64_t seed, dopt_choices_counters *counters)
{
    breakout search = {.random = seed};
    dopt_row_activity *activity = &search.activity;
    dopt_row_activity_init(run, activity, problem);
    DOPT_TAKE(&activity->arena, search.weights, problem->rows);
    DOPT_TAKE(&activity->arena, search.units, problem->rows);
    DOPT_TAKE(&activity->arena, search.violated, problem->rows + 1);
    if (!activity->arena.failed) {
        for (size_t r = 0; r < problem->rows; r++) {
            double total = 0, count = (double)(problem->starts[r + 1] - problem->starts[r]);
            for (int64_t k = problem->starts[r]; k < problem->starts[r + 1]; k++)
                total += fabs(problem->usage[k]);
            search.weights[r] = search.units[r] = total > 0 ? count / total : 1;
        }
        for (size_t i = 0; i < problem->stages; i++) {
            size_t count = (size_t)(problem->firsts[i + 1] - problem->firsts[i]);
            activity->chosen[i] += (int64_t)dopt_random_below(&search.random, count);
        }
        if (start)
            memcpy(activity->chosen, start, problem->stages * sizeof *start);
        if (dopt_row_activity_recount(activity))
            run_breakout(&search, start != NULL, work, counters);
    }
    dopt_arena_release(&activity->arena);
}
