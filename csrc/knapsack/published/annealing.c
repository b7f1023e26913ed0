/* Each step draws an item. One that is out goes in if it fits; one that is in comes out with the
 * probability exp(-value / temperature). */
#include <math.h>

#include "base/random.h"
#include "knapsack/published/packing.h"

void dopt_annealing(dopt_run *run, const dopt_dense_program *program, const int64_t *start,
                    double temperature, int64_t steps, uint64_t seed, int64_t *x,
                    dopt_iteration_counters *counters)
{
    dopt_packing packing;
    if (dopt_packing_init(run, &packing, program)) {
        for (size_t item = 0; item < program->variables; item++)
            if (start[item])
                dopt_packing_flip(&packing, item);
        while (counters->iterations < steps && program->variables && !dopt_run_closed(run) &&
               dopt_run_tick(run, 8 + program->rows)) {
            double now = temperature * (double)(steps - counters->iterations++) / (double)steps;
            size_t item = dopt_random_below(&seed, program->variables);
            if (packing.x[item] ? dopt_random_unit(&seed) < exp(-(double)program->cost[item] / now)
                                : dopt_packing_fits(&packing, item)) {
                dopt_packing_flip(&packing, item);
                dopt_packing_offer(&packing, x, counters);
            }
        }
    }
    dopt_packing_release(&packing);
}
