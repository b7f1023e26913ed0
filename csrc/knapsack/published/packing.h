/* A plan under construction, with its value and the room that it leaves. */
#ifndef DOPT_KNAPSACK_PUBLISHED_LOAD_H
#define DOPT_KNAPSACK_PUBLISHED_LOAD_H

#include "knapsack/published/zero_one.h"

/* What a node of a search says about an item. */
enum { DOPT_OUT, DOPT_IN, DOPT_FREE };

typedef struct {
    dopt_run *run;
    const dopt_dense_program *program;
    int64_t *x, *room, value;
    int64_t *weights; /* item by item */
} dopt_load;

/* Starts empty. Release it even if this fails. */
bool dopt_load_init(dopt_run *run, dopt_load *load, const dopt_dense_program *program);
void dopt_load_release(dopt_load *load);
void dopt_load_clear(dopt_load *load);

static inline bool dopt_load_fits(const dopt_load *load, size_t item)
{
    const int64_t *weights = load->weights + item * load->program->rows;
    for (size_t row = 0; row < load->program->rows; row++)
        if (weights[row] > load->room[row])
            return false;
    return true;
}

/* Put an item in or take it out, whether or not it fits. */
static inline void dopt_load_flip(dopt_load *load, size_t item)
{
    const int64_t *weights = load->weights + item * load->program->rows;
    int64_t change = 1 - 2 * load->x[item];
    for (size_t row = 0; row < load->program->rows; row++)
        load->room[row] -= change * weights[row];
    load->value += change * load->program->cost[item];
    load->x[item] += change;
}

/* Hold exactly the items marked DOPT_IN. */
void dopt_load_set(dopt_load *load, const uint8_t *marks);

/* Add each item of the queue that is out and fits. */
void dopt_load_fill(dopt_load *load, const int64_t *queue);

/* Make it the incumbent if it is better, found at the counters' current iteration. */
void dopt_load_offer(const dopt_load *load, int64_t *x, dopt_iteration_counters *counters);

/* Each resource's items by falling value per weight; NULL if the run stops. The caller frees it. */
uint32_t *dopt_sort_by_rows(dopt_run *run, const dopt_dense_program *program);

/* The least of the resources' Dantzig bounds, rounded down, when the free items may be added.
 * Without marks, all are free. */
int64_t dopt_load_bound(const dopt_load *load, const uint32_t *orders, const uint8_t *marks);

#endif
