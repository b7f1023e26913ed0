/* Cell c of a stage holds the best value of the stages so far whose weight, counted from their
 * lightest options, is exactly c steps. */
#include "base/arithmetic.h"
#include "base/memory.h"
#include "knapsack/published/dynamic_programs.h"

#define SLICE 32768

typedef struct {
    dopt_run *run;
    dopt_stages problem;
    int64_t *lightest; /* each stage's least weight */
    int64_t step;
    size_t cells, first; /* totals from cell `first` on reach the lower limit */
    int64_t *values, *next;
    uint32_t *choices;
} grid;

/* An option's weight above its stage's lightest, in steps of the grid, rounded up or down. */
static size_t steps_of(const grid *table, size_t stage, int64_t option, bool up)
{
    int64_t weight = dopt_stages_weight(&table->problem, stage, option) - table->lightest[stage];
    return (size_t)(weight / table->step + (up && weight % table->step));
}

static bool fill_stage(grid *table, size_t stage, bool up)
{
    size_t cells = table->cells;
    uint32_t *choices = table->choices + stage * cells;
    for (size_t cell = 0; cell < cells; cell++) {
        table->next[cell] = DOPT_NO_SCORE;
        if (cell % SLICE == SLICE - 1 && !dopt_run_tick(table->run, SLICE))
            return false;
    }
    for (int64_t option = 0; option < dopt_stages_options(&table->problem, stage); option++) {
        size_t shift = steps_of(table, stage, option, up);
        int64_t value = dopt_stages_value(&table->problem, stage, option);
        for (size_t cell = shift; cell < cells; cell++) {
            int64_t before = table->values[cell - shift];
            if (before != DOPT_NO_SCORE && before + value > table->next[cell]) {
                table->next[cell] = before + value;
                choices[cell] = (uint32_t)option;
            }
            if (cell % SLICE == SLICE - 1 && !dopt_run_tick(table->run, SLICE))
                return false;
        }
        if (!dopt_run_tick(table->run, 1 + cells % SLICE))
            return false;
    }
    int64_t *filled = table->next;
    table->next = table->values;
    table->values = filled;
    return true;
}

/* Fill the table, and find the best final cell's value. */
static bool fill(grid *table, bool up, size_t *best, int64_t *value, dopt_state_counters *counters)
{
    for (size_t cell = 0; cell < table->cells; cell++) {
        table->values[cell] = cell ? DOPT_NO_SCORE : 0;
        if (!dopt_run_tick(table->run, 1))
            return false;
    }
    for (size_t stage = 0; stage < table->problem.count; stage++) {
        if (!fill_stage(table, stage, up))
            return false;
        dopt_count_stage(counters, table->cells);
    }
    *value = DOPT_NO_SCORE;
    for (size_t cell = table->first; cell < table->cells; cell++)
        if (table->values[cell] > *value)
            *value = table->values[*best = cell];
    return true;
}

/* Choose the grid. Returns false if no plan is feasible. */
static bool lay_out(grid *table, bool *exact)
{
    const dopt_stages *problem = &table->problem;
    int64_t lightest = 0, heaviest = 0, divisor = 0;
    for (size_t stage = 0; stage < problem->count; stage++) {
        int64_t options = dopt_stages_options(problem, stage);
        int64_t least = dopt_stages_weight(problem, stage, 0);
        int64_t most = dopt_max(least, dopt_stages_weight(problem, stage, options - 1));
        for (int64_t option = 1; option < (problem->starts ? options : dopt_min(options, 2));
             option++) {
            int64_t weight = dopt_stages_weight(problem, stage, option);
            divisor = dopt_gcd(weight - least, divisor);
            least = dopt_min(least, weight);
            most = dopt_max(most, weight);
        }
        if (options > UINT32_MAX)
            return dopt_run_stop(table->run, DOPT_MEMORY_LIMIT);
        table->lightest[stage] = least;
        lightest += least;
        heaviest += most;
    }
    if (table->step == 0)
        table->step = dopt_max(divisor, 1);
    *exact = divisor % table->step == 0;
    if (lightest > problem->high)
        return false;
    int64_t cells = (problem->high - lightest) / table->step;
    int64_t enough = (heaviest - lightest) / table->step;
    if (enough < cells)
        cells = *exact ? enough : enough + dopt_min(cells - enough, (int64_t)problem->count);
    table->cells = (size_t)cells + 1;
    table->first = (size_t)dopt_max(0, -dopt_floor_div(lightest - problem->low, table->step));
    return true;
}

static void search(grid *table, int64_t *x, dopt_state_counters *counters)
{
    dopt_run *run = table->run;
    bool exact = true;
    size_t cell = 0;
    int64_t value = DOPT_NO_SCORE;
    if (lay_out(table, &exact)) {
        if (!(table->values = dopt_alloc(run, table->cells, sizeof value)) ||
            !(table->next = dopt_alloc(run, table->cells, sizeof value)) ||
            !(table->choices =
                  dopt_alloc(run, table->cells, table->problem.count * sizeof(uint32_t))) ||
            !fill(table, true, &cell, &value, counters))
            return;
    } else if (run->status != DOPT_OK) {
        return;
    }
    if (dopt_run_improve(run, value)) {
        for (size_t stage = table->problem.count; stage-- > 0;) {
            x[stage] = table->choices[stage * table->cells + cell];
            cell -= steps_of(table, stage, x[stage], true);
        }
    }
    /* Rounding the weights down relaxes the problem, so a second table gives a bound. */
    if (exact || !table->cells || fill(table, false, &cell, &value, counters))
        dopt_run_tighten(run, value);
}

void dopt_regular_grid(dopt_run *run, const dopt_stages *problem, int64_t step, int64_t *x,
                       dopt_state_counters *counters)
{
    grid table = {.run = run, .problem = *problem, .step = step};
    bool at_least = problem->starts && problem->high == DOPT_SUM_LIMIT;
    int64_t *negated = at_least ? dopt_stages_mirror(run, &table.problem) : NULL;
    table.lightest = dopt_alloc(run, problem->count, sizeof *table.lightest);
    if (run->status == DOPT_OK)
        search(&table, x, counters);
    dopt_free(run, table.lightest);
    dopt_free(run, table.values);
    dopt_free(run, table.next);
    dopt_free(run, table.choices);
    dopt_free(run, negated);
}
