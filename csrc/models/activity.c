#include "models/activity.h"

bool dopt_row_activity_init(dopt_run *run, dopt_row_activity *activity, const dopt_choices *problem)
{
    *activity = (dopt_row_activity){.problem = problem, .arena = {.run = run}};
    size_t options = (size_t)problem->firsts[problem->stages];
    size_t entries = (size_t)problem->starts[problem->rows];
    DOPT_TAKE(&activity->arena, activity->starts, options + 2);
    DOPT_TAKE(&activity->arena, activity->uses, entries);
    DOPT_TAKE(&activity->arena, activity->stage, options);
    DOPT_TAKE(&activity->arena, activity->chosen, problem->stages);
    DOPT_TAKE(&activity->arena, activity->rows, problem->rows);
    if (activity->arena.failed)
        return false;
    for (size_t k = 0; k < entries; k++)
        activity->starts[problem->index[k] + 2]++;
    for (size_t j = 0; j < options; j++)
        activity->starts[j + 2] += activity->starts[j + 1];
    for (size_t r = 0; r < problem->rows; r++) {
        double size = 0;
        bool whole = true;
        for (int64_t k = problem->starts[r]; k < problem->starts[r + 1]; k++) {
            double usage = problem->usage[k];
            activity->uses[activity->starts[problem->index[k] + 1]++] =
                (dopt_use){r, usage, problem->gives[k]};
            size = dopt_fmax(size, fabs(usage));
            whole &= usage == floor(usage);
        }
        double error = whole ? 0 : 1e-13 * size;
        activity->rows[r] = (dopt_row_sum){0, 0, problem->low[r] - error, problem->high[r] + error};
    }
    for (size_t i = 0; i < problem->stages; i++) {
        activity->chosen[i] = problem->firsts[i];
        for (int64_t j = problem->firsts[i]; j < problem->firsts[i + 1]; j++)
            activity->stage[j] = i;
    }
    return dopt_row_activity_recount(activity);
}

static size_t add(dopt_row_activity *activity, int64_t option, double sign)
{
    for (size_t k = activity->starts[option]; k < activity->starts[option + 1]; k++) {
        const dopt_use *use = &activity->uses[k];
        activity->rows[use->row].sum += sign * use->usage;
        activity->rows[use->row].give += sign * use->give;
    }
    return 1 + activity->starts[option + 1] - activity->starts[option];
}

bool dopt_row_activity_recount(dopt_row_activity *activity)
{
    const dopt_choices *problem = activity->problem;
    size_t work = problem->rows + 1;
    for (size_t r = 0; r < problem->rows; r++)
        activity->rows[r].sum = 0, activity->rows[r].give = problem->give[r];
    for (size_t i = 0; i < problem->stages; i++)
        work += add(activity, activity->chosen[i], 1);
    return dopt_run_tick(activity->arena.run, work);
}

size_t dopt_row_activity_choose(dopt_row_activity *activity, int64_t option)
{
    int64_t *chosen = &activity->chosen[activity->stage[option]];
    size_t work = add(activity, *chosen, -1);
    *chosen = option;
    return work + add(activity, option, 1);
}

double dopt_row_activity_level(const dopt_row_activity *activity)
{
    double level = 0;
    for (size_t r = 0; r < activity->problem->rows; r++) {
        double excess = dopt_row_excess(&activity->rows[r], 0), give = activity->rows[r].give;
        if (excess > 0)
            level = dopt_fmax(level, give > 0 ? excess / give : HUGE_VAL);
    }
    return level;
}

bool dopt_row_activity_audit(const dopt_row_activity *activity)
{
    const dopt_choices *problem = activity->problem;
    for (size_t i = 0; i < problem->stages; i++)
        if (activity->stage[activity->chosen[i]] != i)
            return false;
    for (size_t r = 0; r < problem->rows; r++) {
        double sum = 0, give = problem->give[r], sum_size = 0, give_size = fabs(give);
        for (int64_t k = problem->starts[r]; k < problem->starts[r + 1]; k++) {
            if (activity->chosen[activity->stage[problem->index[k]]] == problem->index[k])
                sum += problem->usage[k], give += problem->gives[k];
            sum_size += fabs(problem->usage[k]), give_size += fabs(problem->gives[k]);
        }
        /* Sums that are not whole drift a little with every update. */
        if (fabs(sum - activity->rows[r].sum) > 1e-5 * sum_size ||
            fabs(give - activity->rows[r].give) > 1e-5 * give_size)
            return false;
    }
    return true;
}
