#include "knapsack/stages/stages.h"

#include "base/memory.h"

int64_t *dopt_stages_mirror(dopt_run *run, dopt_stages *problem)
{
    size_t count = (size_t)problem->starts[problem->count];
    int64_t *negated = dopt_alloc(run, count, sizeof *negated), low = problem->low;
    if (!negated)
        return NULL;
    for (size_t i = 0; i < count; i++)
        negated[i] = -problem->weight[i];
    problem->weight = negated;
    problem->low = -problem->high;
    problem->high = -low;
    return negated;
}
