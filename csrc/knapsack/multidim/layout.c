/* Converting between a plan and the variables of its program. */
#include "base/arithmetic.h"
#include "knapsack/multidim/search.h"

void dopt_layout_read(const dopt_dense_program *program, const dopt_layout *layout,
                      const int64_t *plan, int64_t *x)
{
    memset(x, 0, program->variables * sizeof *x);
    for (size_t group = 0; group < program->groups; group++)
        x[program->starts[group] + plan[group]] = 1;
    for (size_t v = 0; !program->groups && v < program->variables; v++)
        for (int64_t i = layout->starts[v]; i < layout->starts[v + 1]; i++)
            x[v] += plan[layout->members[i]];
}

void dopt_layout_write(const dopt_dense_program *program, const dopt_layout *layout,
                       const int64_t *x, int64_t *plan)
{
    memset(plan, 0, layout->length * sizeof *plan);
    for (size_t group = 0; group < program->groups; group++)
        while (!x[program->starts[group] + plan[group]])
            plan[group]++;
    for (size_t v = 0; !program->groups && v < program->variables; v++)
        for (int64_t i = layout->starts[v], left = x[v]; left > 0; i++)
            left -= plan[layout->members[i]] = dopt_min(left, layout->copies[layout->members[i]]);
}
