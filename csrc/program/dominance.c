#include "program/search.h"

/* Each option is compared with at most this many others of its group. */
#define RIVALS 128

/* Whether a can stand in for b in any plan. */
static bool dominates(const dopt_program *program, int64_t a, int64_t b)
{
    if (program->cost[a] < program->cost[b])
        return false;
    for (size_t r = 0; r < program->rows; r++) {
        const int64_t *row = program->matrix + r * program->variables;
        if ((row[a] > row[b] && program->high[r] < DOPT_SUM_LIMIT) ||
            (row[a] < row[b] && program->low[r] > -DOPT_SUM_LIMIT))
            return false;
    }
    return true;
}

void dopt_program_find_dominated(dopt_run *run, const dopt_program *program, bool *dominated)
{
    for (size_t group = 0; group < program->groups; group++) {
        int64_t rivals[RIVALS];
        size_t count = 0;
        for (int64_t j = program->starts[group]; j < program->starts[group + 1]; j++) {
            if (!dopt_run_tick(run, count + 1))
                return;
            for (size_t k = count; k-- && !dominated[j];)
                dominated[j] = dominates(program, rivals[k], j);
            if (dominated[j])
                continue;
            size_t kept = 0;
            for (size_t k = 0; k < count; k++)
                if (!(dominated[rivals[k]] = dominates(program, j, rivals[k])))
                    rivals[kept++] = rivals[k];
            count = kept + (kept < RIVALS);
            rivals[kept < RIVALS ? kept : (size_t)j % RIVALS] = j;
        }
    }
}
