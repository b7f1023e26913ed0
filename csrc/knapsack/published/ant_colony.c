/* An ant adds items until none fits, drawing each with a chance proportional to
 * pheromone^alpha * attraction^beta. Then every item's pheromone evaporates in part, and grows by
 * the number of ants that took it, divided by the number of items. */
#include <math.h>

#include "base/memory.h"
#include "base/random.h"
#include "knapsack/published/packing.h"

/* A run that stops leaves the packing part filled. */
static void walk(dopt_packing *packing, const double *chances, uint32_t *candidates,
                 uint64_t *random)
{
    size_t count = packing->program->variables;
    dopt_packing_clear(packing);
    for (uint32_t item = 0; item < count; item++)
        candidates[item] = item;
    while (dopt_run_tick(packing->run, 1 + count * packing->program->rows)) {
        size_t kept = 0, pick = 0;
        double total = 0;
        for (size_t i = 0; i < count; i++) {
            if (!packing->x[candidates[i]] && dopt_packing_fits(packing, candidates[i])) {
                total += chances[candidates[i]];
                candidates[kept++] = candidates[i];
            }
        }
        if ((count = kept) == 0)
            return;
        for (double point = dopt_random_unit(random) * total; pick + 1 < count; pick++)
            if ((point -= chances[candidates[pick]]) < 0)
                break;
        dopt_packing_flip(packing, candidates[pick]);
    }
}

void dopt_ant_colony(dopt_run *run, const dopt_dense_program *program, const double *attraction,
                     dopt_colony_settings settings, int64_t *x, dopt_iteration_counters *counters)
{
    size_t items = program->variables;
    dopt_packing packing;
    double *pheromone = dopt_alloc(run, items, 3 * sizeof(double) + sizeof(uint32_t));
    if (dopt_packing_init(run, &packing, program) && pheromone) {
        double *chances = pheromone + items, *visits = chances + items;
        for (size_t item = 0; item < items; item++)
            pheromone[item] = settings.pheromone;
        while (counters->iterations < settings.iterations && !dopt_run_closed(run) &&
               dopt_run_tick(run, 32 * items)) {
            counters->iterations++;
            for (size_t item = 0; item < items; item++) {
                chances[item] =
                    pow(pheromone[item], settings.alpha) * pow(attraction[item], settings.beta);
                visits[item] = 0;
            }
            for (int64_t ant = 0; ant < settings.ants && run->status == DOPT_OK; ant++) {
                walk(&packing, chances, (uint32_t *)(visits + items), &settings.seed);
                dopt_packing_offer(&packing, x, counters);
                for (size_t item = 0; item < items; item++)
                    visits[item] += (double)packing.x[item];
            }
            for (size_t item = 0; item < items; item++)
                pheromone[item] =
                    (1 - settings.evaporation) * pheromone[item] + visits[item] / (double)items;
        }
    }
    dopt_packing_release(&packing);
    dopt_free(run, pheromone);
}
