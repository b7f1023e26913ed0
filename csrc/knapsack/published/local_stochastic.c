#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/random.h"
#include "knapsack/published/packing.h"

/* Put an item in for the least valuable one that makes room for it. */
static bool swap_in(dopt_packing *packing, const int64_t *by_value, size_t rank)
{
    const dopt_dense_program *program = packing->program;
    size_t item = (size_t)by_value[rank];
    for (size_t later = program->variables - 1; later > rank; later--) {
        size_t other = (size_t)by_value[later], row = 0;
        if (!packing->x[other])
            continue;
        const int64_t *in = packing->weights + item * program->rows,
                      *out = packing->weights + other * program->rows;
        while (row < program->rows && in[row] - out[row] <= packing->room[row])
            row++;
        if (row == program->rows) {
            dopt_packing_flip(packing, other);
            dopt_packing_flip(packing, item);
            return true;
        }
    }
    return false;
}

/* The procedure P2. Each swap moves an item up the order of value, so it ends. */
static void improve(dopt_packing *packing, const int64_t *by_value)
{
    size_t items = packing->program->variables;
    for (bool swapped = true; swapped;) {
        swapped = false;
        for (size_t rank = 0; rank < items; rank++) {
            if (!dopt_run_tick(packing->run, items))
                return;
            swapped |= !packing->x[by_value[rank]] && swap_in(packing, by_value, rank);
        }
    }
    dopt_packing_fill(packing, by_value);
}

void dopt_local_stochastic(dopt_run *run, const dopt_dense_program *program, const int64_t *queue,
                           const int64_t *by_value, int64_t alpha, int64_t iterations,
                           uint64_t seed, int64_t *x, dopt_iteration_counters *counters)
{
    size_t items = program->variables;
    dopt_packing packing;
    int64_t *order = dopt_alloc(run, items, sizeof *order);
    dopt_packing_init(run, &packing, program);
    while (counters->iterations < iterations && !dopt_run_closed(run) &&
           dopt_run_tick(run, 1 + items * (16 + program->rows))) {
        counters->iterations++;
        memcpy(order, queue, items * sizeof *order);
        dopt_random_shuffle(order, items, alpha, &seed);
        dopt_packing_clear(&packing);
        dopt_packing_fill(&packing, order);
        if (by_value)
            improve(&packing, by_value);
        dopt_packing_offer(&packing, x, counters);
    }
    dopt_packing_release(&packing);
    dopt_free(run, order);
}
