/* A packing is a plan under construction, with its value and the capacity that it leaves in each
 * resource. */
#ifndef DOPT_KNAPSACK_PUBLISHED_PACKING_H
#define DOPT_KNAPSACK_PUBLISHED_PACKING_H

#include "knapsack/published/zero_one.h"

/* A node of a search fixes each item out or in, or leaves it free. */
enum { DOPT_OUT, DOPT_IN, DOPT_FREE };

typedef struct {
    dopt_run *run;
    const dopt_dense_program *program;
    int64_t *x, *room, value;
    int64_t *weights; /* item by item */
} dopt_packing;

/* Starts empty. Release it even if this fails. */
bool dopt_packing_init(dopt_run *run, dopt_packing *packing, const dopt_dense_program *program);
void dopt_packing_release(dopt_packing *packing);
void dopt_packing_clear(dopt_packing *packing);

static inline bool dopt_packing_fits(const dopt_packing *packing, size_t item)
{
    const int64_t *weights = packing->weights + item * packing->program->rows;
    for (size_t row = 0; row < packing->program->rows; row++)
        if (weights[row] > packing->room[row])
            return false;
    return true;
}

/* Put an item in or take it out, whether or not it fits. */
static inline void dopt_packing_flip(dopt_packing *packing, size_t item)
{
    const int64_t *weights = packing->weights + item * packing->program->rows;
    int64_t change = 1 - 2 * packing->x[item];
    for (size_t row = 0; row < packing->program->rows; row++)
        packing->room[row] -= change * weights[row];
    packing->value += change * packing->program->cost[item];
    packing->x[item] += change;
}

/* Hold exactly the items that are fixed in. */
void dopt_packing_set(dopt_packing *packing, const uint8_t *fixings);

/* Add each item of the queue that is out and fits. */
void dopt_packing_fill(dopt_packing *packing, const int64_t *queue);

/* Make it the incumbent if it is better, found at the counters' current iteration. */
void dopt_packing_offer(const dopt_packing *packing, int64_t *x, dopt_iteration_counters *counters);

/* Each resource's items by falling value per weight; NULL if the run stops. The caller frees it. */
uint32_t *dopt_sort_by_rows(dopt_run *run, const dopt_dense_program *program);

/* The least of the resources' Dantzig bounds, rounded down, when the free items may be added.
 * If `fixings` is NULL, all are free. */
int64_t dopt_packing_bound(const dopt_packing *packing, const uint32_t *orders,
                           const uint8_t *fixings);

#endif
