/* Branch and bound for a program, and how its variables make a plan. */
#ifndef DOPT_KNAPSACK_MULTIDIM_SEARCH_H
#define DOPT_KNAPSACK_MULTIDIM_SEARCH_H

#include "base/solution_pool.h"
#include "lp/dense/program.h"

/* With groups, a plan is the chosen option of each. Without, variable v is the total count of the
 * interchangeable items members[starts[v] .. starts[v + 1] - 1]; items in no variable stay at 0. */
typedef struct {
    size_t length; /* of a plan */
    const int64_t *starts, *members, *copies;
} dopt_layout;

typedef struct {
    int64_t nodes, pivots;
    int64_t neighbourhoods; /* searched for better incumbents */
} dopt_multidim_counters;

/* Search for plans better than the run's incumbent, which is in `plan` if there is one, and leave
 * the last one found there. `patience` scales the work done between neighbourhoods. */
void dopt_program_solve(dopt_run *run, const dopt_dense_program *program, const dopt_layout *layout,
                        size_t patience, int64_t *plan, dopt_multidim_counters *counters);

/* As dopt_windows_rank, given an optimal plan, which comes first. The caller releases the list. */
void dopt_program_rank(dopt_run *run, const dopt_dense_program *program, const dopt_layout *layout,
                       const int64_t *optimum, size_t limit, int64_t floor, int64_t *width,
                       dopt_solution_pool *list, dopt_multidim_counters *counters);

/* Mark variables of the groups that some optimal plan does without; not always all of them. */
void dopt_program_find_dominated(dopt_run *run, const dopt_dense_program *program, bool *dominated);

/* A plan's values of the variables, and the first plan that has such values. */
void dopt_layout_read(const dopt_dense_program *program, const dopt_layout *layout,
                      const int64_t *plan, int64_t *x);
void dopt_layout_write(const dopt_dense_program *program, const dopt_layout *layout,
                       const int64_t *x, int64_t *plan);

#endif
