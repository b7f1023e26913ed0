#include "knapsack/published/packing.h"

#include <assert.h>
#include <stdlib.h>

#include "base/arithmetic.h"
#include "base/memory.h"

bool dopt_packing_init(dopt_run *run, dopt_packing *packing, const dopt_dense_program *program)
{
    size_t items = program->variables, rows = program->rows;
    *packing = (dopt_packing){
        run, program, dopt_alloc(run, (items + 1) * (rows + 1), sizeof(int64_t)), NULL, 0, NULL};
    if (!packing->x)
        return false;
    packing->room = packing->x + items;
    packing->weights = packing->room + rows;
    for (size_t row = 0; row < rows; row++)
        for (size_t item = 0; item < items; item++)
            packing->weights[item * rows + row] = program->matrix[row * items + item];
    dopt_packing_clear(packing);
    return true;
}

void dopt_packing_release(dopt_packing *packing)
{
    dopt_free(packing->run, packing->x);
}

void dopt_packing_clear(dopt_packing *packing)
{
    memset(packing->x, 0, packing->program->variables * sizeof *packing->x);
    memcpy(packing->room, packing->program->high, packing->program->rows * sizeof *packing->room);
    packing->value = 0;
}

void dopt_packing_set(dopt_packing *packing, const uint8_t *fixings)
{
    for (size_t item = 0; item < packing->program->variables; item++)
        if (packing->x[item] != (fixings[item] == DOPT_IN))
            dopt_packing_flip(packing, item);
}

void dopt_packing_fill(dopt_packing *packing, const int64_t *queue)
{
    for (size_t i = 0; i < packing->program->variables; i++)
        if (!packing->x[queue[i]] && dopt_packing_fits(packing, (size_t)queue[i]))
            dopt_packing_flip(packing, (size_t)queue[i]);
}

#ifndef NDEBUG
/* Whether the value and the room, which are kept up by differences, are those of x. */
static bool packing_audit(const dopt_packing *packing)
{
    const dopt_dense_program *program = packing->program;
    for (size_t row = 0; row <= program->rows; row++) {
        bool is_cost = row == program->rows;
        const int64_t *entries =
            is_cost ? program->cost : program->matrix + row * program->variables;
        int64_t sum = 0;
        for (size_t item = 0; item < program->variables; item++)
            sum += entries[item] * packing->x[item];
        if (sum != (is_cost ? packing->value : program->high[row] - packing->room[row]))
            return false;
    }
    return true;
}
#endif

void dopt_packing_offer(const dopt_packing *packing, int64_t *x, dopt_iteration_counters *counters)
{
    if (!dopt_run_improve(packing->run, packing->value))
        return;
    assert(packing_audit(packing));
    memcpy(x, packing->x, packing->program->variables * sizeof *x);
    counters->best_iteration = counters->iterations;
}

typedef struct {
    int64_t value, weight;
    uint32_t item;
} rated_item;

static int compare_rates(const void *left, const void *right)
{
    const rated_item *a = left, *b = right;
    int order = a->weight && b->weight
                    ? dopt_compare_products(b->value, a->weight, a->value, b->weight)
                    : (a->weight > 0) - (b->weight > 0);
    return order ? order : (a->item > b->item) - (a->item < b->item);
}

uint32_t *dopt_sort_by_rows(dopt_run *run, const dopt_dense_program *program)
{
    size_t items = program->variables;
    uint32_t *orders = dopt_alloc(run, items * program->rows, sizeof *orders);
    rated_item *rated = dopt_alloc(run, items, sizeof *rated);
    for (size_t row = 0; row < program->rows && dopt_run_tick(run, 32 * items); row++) {
        for (uint32_t item = 0; item < items; item++)
            rated[item] =
                (rated_item){program->cost[item], program->matrix[row * items + item], item};
        qsort(rated, items, sizeof *rated, compare_rates);
        for (size_t i = 0; i < items; i++)
            orders[row * items + i] = rated[i].item;
    }
    dopt_free(run, rated);
    if (run->status == DOPT_OK)
        return orders;
    dopt_free(run, orders);
    return NULL;
}

int64_t dopt_packing_bound(const dopt_packing *packing, const uint32_t *orders,
                           const uint8_t *fixings)
{
    const dopt_dense_program *program = packing->program;
    size_t items = program->variables;
    int64_t least = DOPT_NO_BOUND;
    for (size_t row = 0; row < program->rows; row++) {
        int64_t room = packing->room[row], value = packing->value;
        for (size_t i = 0; i < items && value < least; i++) {
            uint32_t item = orders[row * items + i];
            int64_t weight = program->matrix[row * items + item];
            if (fixings && fixings[item] != DOPT_FREE)
                continue;
            if (weight > room) {
                value += dopt_share_of(room, program->cost[item], weight);
                break;
            }
            room -= weight;
            value += program->cost[item];
        }
        least = dopt_min(least, value);
    }
    dopt_run_tick(packing->run, items * program->rows);
    return least;
}

void dopt_bound_by_rows(dopt_run *run, const dopt_dense_program *program)
{
    dopt_packing packing;
    uint32_t *orders =
        dopt_packing_init(run, &packing, program) ? dopt_sort_by_rows(run, program) : NULL;
    if (orders)
        dopt_run_tighten(run, dopt_packing_bound(&packing, orders, NULL));
    dopt_free(run, orders);
    dopt_packing_release(&packing);
}
