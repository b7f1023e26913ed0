#include "base/memory.h"
#include "base/sort.h"
#include "knapsack/multidim/search.h"

/* Each option is compared with at most this many others of its group: the latest that were kept. */
#define RIVALS 128

/* Whether a can stand in for b in every row. */
static bool is_lighter(const dopt_dense_program *program, size_t a, size_t b)
{
    bool worse = false;
    for (size_t r = 0; r < program->rows; r++) {
        const int64_t *row = program->matrix + r * program->variables;
        worse |= ((row[a] > row[b]) & (program->high[r] < DOPT_SUM_LIMIT)) |
                 ((row[a] < row[b]) & (program->low[r] > -DOPT_SUM_LIMIT));
    }
    return !worse;
}

void dopt_program_find_dominated(dopt_run *run, const dopt_dense_program *program, bool *dominated)
{
    dopt_entry *order = dopt_alloc(run, 2 * program->variables, sizeof *order);
    for (size_t group = 0; order && group < program->groups; group++) {
        size_t first = (size_t)program->starts[group], kept = 0;
        size_t count = (size_t)program->starts[group + 1] - first;
        for (uint32_t k = 0; k < count; k++)
            order[k] = (dopt_entry){-program->cost[first + k], 0, k};
        dopt_sort(NULL, order, order + count, count);
        for (size_t k = 0; k < count && dopt_run_tick(run, program->rows * 16); k++) {
            size_t j = first + order[k].item;
            for (size_t back = 1; back <= kept && back <= RIVALS && !dominated[j]; back++)
                dominated[j] = is_lighter(program, first + order[kept - back].item, j);
            if (dominated[j])
                continue;
            /* Whatever a rival can stand in for, so can an option that stands in for the rival. */
            size_t left = kept > RIVALS ? kept - RIVALS : 0;
            for (size_t i = left; i < kept; i++) {
                order[left] = order[i];
                left += !is_lighter(program, j, first + order[i].item);
            }
            order[left] = order[k];
            kept = left + 1;
        }
    }
    dopt_free(run, order);
}
