/* The best plan, by dynamic programming within a narrow window under the Lagrangian bound. Few
 * stages can move in such a window, so its table is small. If it holds no plan, its floor becomes
 * the bound and the window is widened. */
#include <assert.h>

#include "base/arithmetic.h"
#include "knapsack/stages/table.h"

/* The first window lets about this many stages move. */
#define FIRST_STAGES 6

/* Recover and offer the plan that completes a move to `score`. The states keep no parent links, so
 * each lower level is asked for a move after which that score can still be reached. */
static void trace_back(const dopt_table *table, const dopt_level *level, const dopt_move *move,
                       int64_t score)
{
    /* The plan is written over the incumbent, so it must be better. */
    assert(score > table->run->search->incumbent);
    int64_t *x = table->run->search->plan;
    int64_t weight = table->base_weight + move->weight, value = table->base_value + move->value;
    memcpy(x, table->base, table->problem.count * sizeof *x);
    x[level->stage] = move->option;
    while (level > table->levels) {
        level--;
        if (dopt_table_complete(table, level, weight, value) >= score)
            continue;
        for (move = level->moves;
             dopt_table_complete(table, level, weight + move->weight, value + move->value) < score;)
            move++;
        weight += move->weight;
        value += move->value;
        x[level->stage] = move->option;
    }
    /* Below the window, the table may understate a completion. */
    assert(value >= score && weight <= table->high && weight >= table->low);
    dopt_run_offer(table->run, x, value);
}

/* Find the best plan that scores at least `floor`, or prove that there is none. */
static void search_window(dopt_table *table, int64_t floor, dopt_stages_counters *counters)
{
    dopt_run *run = table->run;
    counters->windows++;
    if (!dopt_table_open(table, floor))
        return;
    while (!dopt_run_closed(run) &&
           dopt_table_extend(table, dopt_max(floor, run->search->target), counters)) {
        const dopt_level *level = &table->levels[table->built - 1];
        const dopt_move *best = NULL;
        int64_t most = run->search->incumbent;
        for (const dopt_move *move = level->moves; move < level->moves + level->move_count;
             move++) {
            int64_t score = dopt_table_complete(table, level, table->base_weight + move->weight,
                                                table->base_value + move->value);
            best = score > most ? move : best;
            most = dopt_max(score, most);
        }
        if (best)
            trace_back(table, level, best, most);
    }
    if (run->status == DOPT_OK)
        dopt_run_tighten_pruned(run, floor - 1);
}

static void search(dopt_table *table, dopt_stages_counters *counters)
{
    dopt_run *run = table->run;
    double above = dopt_table_budget(table, table->base_weight, 0, 0);
    int64_t top = dopt_min(dopt_add_floor(table->base_value, above), DOPT_NO_BOUND - 1);
    dopt_run_tighten(run, top);
    if (table->base_weight >= table->low)
        dopt_run_offer(run, table->base, table->base_value);
    size_t stage = (size_t)dopt_min(FIRST_STAGES, (int64_t)table->order_count);
    double width = stage ? dopt_fmax(1, dopt_number_of(table->order[stage - 1].key)) : 1;
    int64_t earlier_states = 0;
    while (!dopt_run_closed(run) && run->status == DOPT_OK) {
        int64_t floor = dopt_max(dopt_add_floor(top, -width), run->search->target),
                before = counters->states;
        search_window(table, dopt_max(floor, table->worst), counters);
        if (floor <= table->worst && run->status == DOPT_OK)
            dopt_run_close(run);
        /* Windows are worth their cost only while a wider one costs much more. */
        int64_t states = counters->states - before;
        width *= states > 2 * earlier_states ? 2 : 8;
        earlier_states = states;
    }
}

void dopt_stages_solve(dopt_run *run, const dopt_stages *problem, dopt_stages_counters *counters)
{
    dopt_table table = {.run = run, .proximity = DOPT_SUM_LIMIT};
    if (dopt_table_relax(&table, problem) && dopt_table_order(&table))
        search(&table, counters);
    else if (run->status == DOPT_OK)
        dopt_run_close(run);
    dopt_table_release(&table);
}
