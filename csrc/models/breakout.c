/* Constraint weighting (P. Morris's breakout method, 1993), at a level just below the best so far.
 *
 * A step samples changes of one or two stages in a row that fails, and takes the one that most
 * lowers the weighted excess; a rise is accepted as in annealing. If none lowers it, the rows that
 * fail grow heavier, those without give the most. */
#include "base/random.h"
#include "models/activity.h"

#include <string.h>

#define SAMPLES 3
/* In units of a row's mean entry. */
#define FIRST_HEAT 0.3
#define LAST_HEAT 0.02
#define HARD_RISE 0.03
#define SOFT_RISE 0.005
/* After this many rises, the weights fall a tenth of the way back. */
#define MEMORY 200

typedef struct {
    dopt_row_activity tally;
    double level, heat;
    double *weights, *units; /* a row's weight starts as its unit: 1 over its mean entry */
    size_t *failing, failing_count;
    int64_t work, rises;
    uint64_t random;
} mender;

static double add(mender *search, int64_t option, double sign)
{
    const dopt_row_activity *tally = &search->tally;
    double change = 0, level = search->level;
    size_t first = tally->starts[option], end = tally->starts[option + 1];
    for (size_t k = first; k < end; k++) {
        const dopt_use *use = &tally->uses[k];
        dopt_row_sum *row = &tally->rows[use->row];
        double before = dopt_fmax(dopt_row_excess(row, level), 0);
        row->sum += sign * use->usage;
        row->give += sign * use->give;
        change += search->weights[use->row] * (dopt_fmax(dopt_row_excess(row, level), 0) - before);
    }
    search->work += (int64_t)(end - first) + 2;
    return change;
}

/* Choose an option, which is then replaced by the one that it displaced. Returns the change in the
 * weighted excess. */
static double exchange(mender *search, int64_t *option)
{
    int64_t *chosen = &search->tally.chosen[search->tally.stage[*option]], old = *chosen;
    double change = add(search, old, -1);
    change += add(search, *option, 1);
    *chosen = *option;
    *option = old;
    return change;
}

/* An option that would change the row, or -1. */
static int64_t propose(mender *search, size_t row)
{
    const dopt_choices *problem = search->tally.problem;
    size_t length = (size_t)(problem->starts[row + 1] - problem->starts[row]);
    if (length == 0)
        return -1;
    int64_t option =
        problem->index[(size_t)problem->starts[row] + dopt_random_below(&search->random, length)];
    size_t stage = search->tally.stage[option];
    int64_t first = problem->firsts[stage], count = problem->firsts[stage + 1] - first;
    int64_t chosen = search->tally.chosen[stage];
    if (count < 2)
        return -1;
    if (option != chosen && (count == 2 || dopt_random_bits(&search->random) & 1))
        return option;
    option = first + (int64_t)dopt_random_below(&search->random, (size_t)count - 1);
    return option + (option >= chosen);
}

/* A row of one of these options, to make up in it for the change between them. */
static size_t neighbour(mender *search, size_t row, int64_t one, int64_t other)
{
    const dopt_row_activity *tally = &search->tally;
    size_t first = tally->starts[one + 1] - tally->starts[one];
    size_t count = first + tally->starts[other + 1] - tally->starts[other];
    size_t k = dopt_random_below(&search->random, 2 * count);
    if (k >= count)
        return row;
    return tally->uses[k < first ? tally->starts[one] + k : tally->starts[other] + k - first].row;
}

static void reweigh(mender *search)
{
    for (size_t k = 0; k < search->failing_count; k++) {
        size_t r = search->failing[k];
        search->weights[r] +=
            search->units[r] * (search->tally.rows[r].give > 0 ? SOFT_RISE : HARD_RISE);
    }
    if (++search->rises % MEMORY == 0)
        for (size_t r = 0; r < search->tally.problem->rows; r++)
            search->weights[r] += (search->units[r] - search->weights[r]) / 10;
}

static void take_step(mender *search)
{
    const dopt_row_activity *tally = &search->tally;
    size_t row = search->failing[dopt_random_below(&search->random, search->failing_count)];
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
            if (second < 0 || tally->stage[second] == tally->stage[first])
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
        reweigh(search);
    if (least <= 0 || least < -search->heat * log(dopt_random_unit(&search->random)))
        for (int k = 0; k < 2 && best[k] >= 0; k++)
            exchange(search, &best[k]);
}

static void list_failing(mender *search)
{
    size_t rows = search->tally.problem->rows;
    search->failing_count = 0;
    for (size_t r = 0; r < rows; r++) {
        search->failing[search->failing_count] = r;
        search->failing_count += dopt_row_excess(&search->tally.rows[r], search->level) > 0;
    }
    search->work += (int64_t)rows / 2 + 20;
}

/* Aim below this plan's level. Returns false if nothing can be lower. */
static bool aim_below(mender *search, double level)
{
    search->level = level - dopt_fmax(search->tally.problem->step, 1e-7 * level);
    return level > 0;
}

static void mend(mender *search, bool started, int64_t limit, dopt_choices_counters *counters)
{
    dopt_row_activity *tally = &search->tally;
    const dopt_choices *problem = tally->problem;
    dopt_run *run = tally->arena.run;
    double record = started ? dopt_row_activity_level(tally) : HUGE_VAL;
    search->level = 1e30;
    if (record < HUGE_VAL && !aim_below(search, record))
        return;
    for (int64_t step = 0, reported = 0; search->work < limit && !dopt_run_closed(run); step++) {
        if (!dopt_run_tick(run, (size_t)(search->work - reported)))
            return;
        reported = search->work;
        counters->iterations++;
        if (step % 64 == 0)
            search->heat =
                FIRST_HEAT * pow(LAST_HEAT / FIRST_HEAT, (double)reported / (double)limit);
        list_failing(search);
        if (search->failing_count) {
            take_step(search);
            continue;
        }
        /* Sums that are not whole drift, so count again before believing them. */
        dopt_row_activity_recount(tally);
        double level = dopt_row_activity_level(tally);
        if (level < record) {
            problem->found(problem->host, tally->chosen);
            if (!aim_below(search, record = level))
                return;
        }
    }
}

void dopt_choices_breakout(dopt_run *run, const dopt_choices *problem, const int64_t *start,
                           int64_t work, uint64_t seed, dopt_choices_counters *counters)
{
    mender search = {.random = seed};
    dopt_row_activity *tally = &search.tally;
    dopt_row_activity_init(run, tally, problem);
    DOPT_TAKE(&tally->arena, search.weights, problem->rows);
    DOPT_TAKE(&tally->arena, search.units, problem->rows);
    DOPT_TAKE(&tally->arena, search.failing, problem->rows + 1);
    if (!tally->arena.failed) {
        for (size_t r = 0; r < problem->rows; r++) {
            double total = 0, count = (double)(problem->starts[r + 1] - problem->starts[r]);
            for (int64_t k = problem->starts[r]; k < problem->starts[r + 1]; k++)
                total += fabs(problem->usage[k]);
            search.weights[r] = search.units[r] = total > 0 ? count / total : 1;
        }
        for (size_t i = 0; i < problem->stages; i++) {
            size_t count = (size_t)(problem->firsts[i + 1] - problem->firsts[i]);
            tally->chosen[i] += (int64_t)dopt_random_below(&search.random, count);
        }
        if (start)
            memcpy(tally->chosen, start, problem->stages * sizeof *start);
        if (dopt_row_activity_recount(tally))
            mend(&search, start != NULL, work, counters);
    }
    dopt_arena_release(&tally->arena);
}
