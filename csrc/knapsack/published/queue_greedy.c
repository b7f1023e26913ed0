#include "knapsack/published/load.h"

void dopt_queue_greedy(dopt_run *run, const dopt_dense_program *program, const int64_t *queue,
                       int64_t *x)
{
    dopt_load load;
    dopt_iteration_counters counters = {0};
    if (dopt_load_init(run, &load, program)) {
        dopt_load_fill(&load, queue);
        dopt_load_offer(&load, x, &counters);
    }
    dopt_load_release(&load);
}
