#include "knapsack/published/load.h"

#include <stdlib.h>

#include "base/arithmetic.h"
#include "base/memory.h"

bool dopt_load_init(dopt_run *run, dopt_load *load, const dopt_dense_program *program)
{
    size_t items = program->variables, rows = program->rows;
    *load = (dopt_load){run,  program, dopt_alloc(run, (items + 1) * (rows + 1), sizeof(int64_t)),
                        NULL, 0,       NULL};
    if (!load->x)
        return false;
    load->room = load->x + items;
    load->weights = load->room + rows;
    for (size_t row = 0; row < rows; row++)
        for (size_t item = 0; item < items; item++)
            load->weights[item * rows + row] = program->matrix[row * items + item];
    dopt_load_clear(load);
    return true;
}

void dopt_load_release(dopt_load *load)
{
    dopt_free(load->run, load->x);
}

void dopt_load_clear(dopt_load *load)
{
    memset(load->x, 0, load->program->variables * sizeof *load->x);
    memcpy(load->room, load->program->high, load->program->rows * sizeof *load->room);
    load->value = 0;
}

void dopt_load_set(dopt_load *load, const uint8_t *marks)
{
    for (size_t item = 0; item < load->program->variables; item++)
        if (load->x[item] != (marks[item] == DOPT_IN))
            dopt_load_flip(load, item);
}

void dopt_load_fill(dopt_load *load, const int64_t *queue)
{
    for (size_t i = 0; i < load->program->variables; i++)
        if (!load->x[queue[i]] && dopt_load_fits(load, (size_t)queue[i]))
            dopt_load_flip(load, (size_t)queue[i]);
}

void dopt_load_offer(const dopt_load *load, int64_t *x, dopt_iteration_counters *counters)
{
    if (!dopt_run_improve(load->run, load->value))
        return;
    memcpy(x, load->x, load->program->variables * sizeof *x);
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

int64_t dopt_load_bound(const dopt_load *load, const uint32_t *orders, const uint8_t *marks)
{
    const dopt_dense_program *program = load->program;
    size_t items = program->variables;
    int64_t least = DOPT_NO_BOUND;
    for (size_t row = 0; row < program->rows; row++) {
        int64_t room = load->room[row], value = load->value;
        for (size_t i = 0; i < items && value < least; i++) {
            uint32_t item = orders[row * items + i];
            int64_t weight = program->matrix[row * items + item];
            if (marks && marks[item] != DOPT_FREE)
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
    dopt_run_tick(load->run, items * program->rows);
    return least;
}

void dopt_bound_by_rows(dopt_run *run, const dopt_dense_program *program)
{
    dopt_load load;
    uint32_t *orders = dopt_load_init(run, &load, program) ? dopt_sort_by_rows(run, program) : NULL;
    if (orders)
        dopt_run_tighten(run, dopt_load_bound(&load, orders, NULL));
    dopt_free(run, orders);
    dopt_load_release(&load);
}
