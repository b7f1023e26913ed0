#include "knapsack/published/packing.h"

void dopt_queue_greedy(dopt_run *run, const dopt_dense_program *program, const int64_t *queue,
                       int64_t *x)
{
    dopt_packing packing;
    dopt_iteration_counters counters = {0};
    if (dopt_packing_init(run, &packing, program)) {
        dopt_packing_fill(&packing, queue);
        dopt_packing_offer(&packing, x, &counters);
    }
    dopt_packing_release(&packing);
}
