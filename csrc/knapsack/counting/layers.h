/* The layers of the dynamic program of paths.h. */
#ifndef DOPT_KNAPSACK_COUNTING_LAYERS_H
#define DOPT_KNAPSACK_COUNTING_LAYERS_H

#include "knapsack/counting/paths.h"

/* Each row is a weight, a score if scores are stored, and then a number of paths. */
typedef struct {
    uint64_t *cells;
    size_t count, room; /* in rows and in cells */
    size_t keys, words; /* the cells of a row before its number, and in it */
} dopt_state_table;

typedef struct {
    dopt_state_table open; /* in order of weight, and then of score */
    /* Row 0 has the paths that were settled by earlier steps. Each further row is a state that this
     * step settled, with the running total of the paths. */
    dopt_state_table settled;
    bool crowded; /* a sum of two numbers in `open` may need another word */
} dopt_layer;

static inline uint64_t *dopt_state_row(const dopt_state_table *table, size_t row)
{
    return table->cells + row * (table->keys + table->words);
}

static inline uint64_t *dopt_state_paths(const dopt_state_table *table, size_t row)
{
    return dopt_state_row(table, row) + table->keys;
}

static inline int64_t dopt_state_score(const uint64_t *row, size_t keys)
{
    return keys > 1 ? (int64_t)row[1] : 0;
}

static inline const uint64_t *dopt_layer_settled(const dopt_layer *layer)
{
    return dopt_state_paths(&layer->settled, layer->settled.count - 1);
}

/* These two overwrite a layer that is zeroed or was used before. */
bool dopt_layer_start(dopt_run *run, const dopt_paths *paths, dopt_layer *layer);
bool dopt_layer_advance(dopt_run *run, const dopt_paths *paths, dopt_layer *layers, size_t step);

void dopt_layer_release(dopt_run *run, dopt_layer *layer);

/* The number of paths to an open state, or NULL if there is no such state. */
const uint64_t *dopt_layer_find(const dopt_layer *layer, int64_t weight, int64_t score);

/* Add to `total` the paths that are accepted if no later step changes them. */
void dopt_layer_add_accepted(const dopt_paths *paths, const dopt_layer *layer, uint64_t *total);

#endif
