#include "knapsack/published/layers.h"

#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"

static bool can_finish(const dopt_stages *problem, const dopt_layer *layer, int64_t weight)
{
    return weight + layer->lightest <= problem->high && weight + layer->heaviest >= problem->low;
}

bool dopt_layers_init(dopt_run *run, dopt_layers *program, const dopt_stages *problem)
{
    program->problem = *problem;
    dopt_layer *layers = program->layers =
        dopt_alloc_zeros(run, problem->count + 1, sizeof *layers);
    if (!layers || !(layers[0].totals = dopt_alloc_zeros(run, 1, sizeof(dopt_total))))
        return false;
    for (size_t stage = problem->count; stage-- > 0;) {
        int64_t last = dopt_stages_options(problem, stage) - 1;
        int64_t least = dopt_stages_weight(problem, stage, last), most = least;
        for (int64_t option = 0; option < (problem->starts ? last : 1); option++) {
            least = dopt_min(least, dopt_stages_weight(problem, stage, option));
            most = dopt_max(most, dopt_stages_weight(problem, stage, option));
        }
        layers[stage].lightest = layers[stage + 1].lightest + least;
        layers[stage].heaviest = layers[stage + 1].heaviest + most;
    }
    layers[0].count = can_finish(problem, layers, 0);
    return true;
}

/* Merge the totals that the stage's earlier options gave with those that this option gives. Of
 * two equal weights the greater value comes first, so that the other is dropped. */
static bool merge_option(dopt_run *run, dopt_layers *program, size_t stage, int64_t option,
                         bool pareto)
{
    const dopt_stages *problem = &program->problem;
    const dopt_layer *from = &program->layers[stage];
    dopt_layer *to = &program->layers[stage + 1];
    int64_t weight = dopt_stages_weight(problem, stage, option);
    int64_t value = dopt_stages_value(problem, stage, option);
    dopt_total *merged = dopt_alloc(run, to->count + from->count, sizeof *merged);
    if (!merged)
        return false;
    size_t count = 0;
    for (size_t old = 0, next = 0;
         (old < to->count || next < from->count) && dopt_run_tick(run, 2);) {
        dopt_total total = {INT64_MAX, 0, option, next};
        if (next < from->count) {
            total.weight = from->totals[next].weight + weight;
            total.value = from->totals[next].value + value;
        }
        if (old < to->count &&
            to->totals[old].weight <
                total.weight + (next < from->count && to->totals[old].value >= total.value))
            total = to->totals[old++];
        else
            next++;
        const dopt_total *last = count ? &merged[count - 1] : NULL;
        if (can_finish(problem, to, total.weight) &&
            (!last || (pareto ? total.value > last->value : total.weight > last->weight)))
            merged[count++] = total;
    }
    dopt_free(run, to->totals);
    to->totals = merged;
    to->count = count;
    return dopt_run_tick(run, 16);
}

#ifndef NDEBUG
/* Whether the layer after `stage` is sorted, undominated if `pareto`, and holds only totals that
 * are their parent plus their option. */
static bool layer_audit(const dopt_layers *program, size_t stage, bool pareto)
{
    const dopt_stages *problem = &program->problem;
    const dopt_layer *before = &program->layers[stage], *layer = before + 1;
    for (size_t i = 0; i < layer->count; i++) {
        const dopt_total *total = &layer->totals[i], *parent = &before->totals[total->parent];
        if (total->parent >= before->count ||
            total->weight != parent->weight + dopt_stages_weight(problem, stage, total->option) ||
            total->value != parent->value + dopt_stages_value(problem, stage, total->option))
            return false;
        if (i && (total->weight <= total[-1].weight || (pareto && total->value <= total[-1].value)))
            return false;
    }
    return true;
}
#endif

bool dopt_layers_extend(dopt_run *run, dopt_layers *program, size_t stage, bool pareto)
{
    for (int64_t option = 0; option < dopt_stages_options(&program->problem, stage); option++)
        if (!merge_option(run, program, stage, option, pareto))
            return false;
    assert(layer_audit(program, stage, pareto));
    dopt_layer *layer = &program->layers[stage + 1];
    dopt_total *trimmed = dopt_resize(run, layer->totals, layer->count, sizeof *trimmed);
    if (trimmed)
        layer->totals = trimmed;
    return trimmed != NULL;
}

size_t dopt_layer_count_below(const dopt_layer *layer, int64_t weight)
{
    size_t low = 0, high = layer->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (layer->totals[middle].weight < weight)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void dopt_layers_write(const dopt_layers *program, size_t stages, size_t total, int64_t *x)
{
    for (; stages > 0; stages--) {
        const dopt_total *reached = &program->layers[stages].totals[total];
        x[stages - 1] = reached->option;
        total = reached->parent;
    }
}

void dopt_layers_release(dopt_run *run, dopt_layers *program)
{
    for (size_t i = 0; program->layers && i <= program->problem.count; i++)
        dopt_free(run, program->layers[i].totals);
    dopt_free(run, program->layers);
    program->layers = NULL;
}
