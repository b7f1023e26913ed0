/* The forward dynamic program that the published algorithms share. Layer k holds the totals that
 * the first k stages can reach, each with the best way of reaching it. */
#ifndef DOPT_KNAPSACK_PUBLISHED_LAYERS_H
#define DOPT_KNAPSACK_PUBLISHED_LAYERS_H

#include "knapsack/stages/stages.h"

typedef struct {
    int64_t weight, value;
    int64_t option; /* of the last stage; the first among equals */
    size_t parent;  /* in the layer before */
} dopt_total;

typedef struct {
    dopt_total *totals; /* by rising weight */
    size_t count;
    int64_t lightest, heaviest; /* what the remaining stages can add */
} dopt_layer;

typedef struct {
    dopt_stages problem;
    dopt_layer *layers; /* problem.count + 1 of them */
} dopt_layers;

/* Start with layer 0. Release the layers even if this fails. */
bool dopt_layers_init(dopt_run *run, dopt_layers *program, const dopt_stages *problem);

/* Build layer stage + 1, without the totals that the remaining stages cannot bring within the
 * limits. `pareto` also drops those that a lighter total dominates. */
bool dopt_layers_extend(dopt_run *run, dopt_layers *program, size_t stage, bool pareto);

/* The number of totals in the layer that are lighter than `weight`. */
size_t dopt_layer_count_below(const dopt_layer *layer, int64_t weight);

/* Write the first `stages` options of the plan that reaches a total of that layer. */
void dopt_layers_write(const dopt_layers *program, size_t stages, size_t total, int64_t *x);

void dopt_layers_release(dopt_run *run, dopt_layers *program);

#endif
