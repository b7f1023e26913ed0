#include "models/activity.h"

bool dopt_row_activity_init(dopt_run *run, dopt_row_activity *tally, const dopt_choices *problem)
{
    *tally = (dopt_row_activity){.problem = problem, .arena = {.run = run}};
    size_t options = (size_t)problem->firsts[problem->stages];
    size_t entries = (size_t)problem->starts[problem->rows];
    DOPT_TAKE(&tally->arena, tally->starts, options + 2);
    DOPT_TAKE(&tally->arena, tally->uses, entries);
    DOPT_TAKE(&tally->arena, tally->stage, options);
    DOPT_TAKE(&tally->arena, tally->chosen, problem->stages);
    DOPT_TAKE(&tally->arena, tally->rows, problem->rows);
    if (tally->arena.failed)
        return false;
    for (size_t k = 0; k < entries; k++)
        tally->starts[problem->index[k] + 2]++;
    for (size_t j = 0; j < options; j++)
        tally->starts[j + 2] += tally->starts[j + 1];
    for (size_t r = 0; r < problem->rows; r++) {
        double size = 0;
        bool whole = true;
        for (int64_t k = problem->starts[r]; k < problem->starts[r + 1]; k++) {
            double usage = problem->usage[k];
            tally->uses[tally->starts[problem->index[k] + 1]++] =
                (dopt_use){r, usage, problem->gives[k]};
            size = dopt_fmax(size, fabs(usage));
            whole &= usage == floor(usage);
        }
        double error = whole ? 0 : 1e-13 * size;
        tally->rows[r] = (dopt_row_sum){0, 0, problem->low[r] - error, problem->high[r] + error};
    }
    for (size_t i = 0; i < problem->stages; i++) {
        tally->chosen[i] = problem->firsts[i];
        for (int64_t j = problem->firsts[i]; j < problem->firsts[i + 1]; j++)
            tally->stage[j] = i;
    }
    return dopt_row_activity_recount(tally);
}

static size_t add(dopt_row_activity *tally, int64_t option, double sign)
{
    for (size_t k = tally->starts[option]; k < tally->starts[option + 1]; k++) {
        const dopt_use *use = &tally->uses[k];
        tally->rows[use->row].sum += sign * use->usage;
        tally->rows[use->row].give += sign * use->give;
    }
    return 1 + tally->starts[option + 1] - tally->starts[option];
}

bool dopt_row_activity_recount(dopt_row_activity *tally)
{
    const dopt_choices *problem = tally->problem;
    size_t work = problem->rows + 1;
    for (size_t r = 0; r < problem->rows; r++)
        tally->rows[r].sum = 0, tally->rows[r].give = problem->give[r];
    for (size_t i = 0; i < problem->stages; i++)
        work += add(tally, tally->chosen[i], 1);
    return dopt_run_tick(tally->arena.run, work);
}

size_t dopt_row_activity_choose(dopt_row_activity *tally, int64_t option)
{
    int64_t *chosen = &tally->chosen[tally->stage[option]];
    size_t work = add(tally, *chosen, -1);
    *chosen = option;
    return work + add(tally, option, 1);
}

double dopt_row_activity_level(const dopt_row_activity *tally)
{
    double level = 0;
    for (size_t r = 0; r < tally->problem->rows; r++) {
        double excess = dopt_row_excess(&tally->rows[r], 0), give = tally->rows[r].give;
        if (excess > 0)
            level = dopt_fmax(level, give > 0 ? excess / give : HUGE_VAL);
    }
    return level;
}
