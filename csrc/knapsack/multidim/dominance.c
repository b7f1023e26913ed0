/* Dominance among the options of a group: an option is not needed if another is worth as much
 * and is no worse in any row. */
#include "base/memory.h"
#include "base/sort.h"
#include "knapsack/multidim/search.h"

/* To keep the time linear, an option is compared with only this many of the latest that were
 * kept. */
#define MOST_COMPARED 128

/* Whether column a is no worse than column b in every row. */
static bool is_no_worse(const dopt_dense_program *program, size_t a, size_t b)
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
            for (size_t back = 1; back <= kept && back <= MOST_COMPARED && !dominated[j]; back++)
                dominated[j] = is_no_worse(program, first + order[kept - back].item, j);
            if (dominated[j])
                continue;
            /* Later options are worth no more than this one, so a kept option that is no better
             * in any row is of no more use in the comparisons. */
            size_t left = kept > MOST_COMPARED ? kept - MOST_COMPARED : 0;
            for (size_t i = left; i < kept; i++) {
                order[left] = order[i];
                left += !is_no_worse(program, j, first + order[i].item);
            }
            order[left] = order[k];
            kept = left + 1;
        }
    }
    dopt_free(run, order);
}
