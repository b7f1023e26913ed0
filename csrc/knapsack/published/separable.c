/* A candidate fixes the options from some stage to the last, and is optimal in the stages before.
 * It shares all but the first of those options with its parent. The total weight counts as one
 * more stage after the last, whose options are the feasible totals by falling value. */
#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/sort.h"
#include "knapsack/published/layers.h"
#include "knapsack/published/orderings.h"

typedef struct {
    dopt_ordering base;
    dopt_layers program;
    bool compact;
    dopt_entry *finals; /* key is minus the value, item a total of the last layer */
    size_t *path;       /* the current plan's total in each layer */
} separable;

/* The index of the total in layer `stage` from which this option leads to `weight`, or SIZE_MAX. */
static size_t origin_of(const dopt_layers *program, size_t stage, int64_t weight, int64_t option)
{
    const dopt_layer *layer = &program->layers[stage];
    weight -= dopt_stages_weight(&program->problem, stage, option);
    size_t index = dopt_layer_count_below(layer, weight);
    return index < layer->count && layer->totals[index].weight == weight ? index : SIZE_MAX;
}

static void write_plan(dopt_ordering *ordering, uint32_t node)
{
    separable *self = (separable *)ordering;
    size_t count = ordering->variables;
    int64_t *x = ordering->x;
    for (size_t stage = 0; stage < count; stage++)
        x[stage] = -1;
    dopt_plan_tree_write(&ordering->tree, node, x);
    self->path[count] = self->finals[x[count]].item;
    for (size_t stage = count; stage-- > 0;) {
        const dopt_total *total = &self->program.layers[stage + 1].totals[self->path[stage + 1]];
        self->path[stage] = x[stage] < 0
                                ? total->parent
                                : origin_of(&self->program, stage, total->weight, x[stage]);
        assert(self->path[stage] < self->program.layers[stage].count);
        x[stage] = x[stage] < 0 ? total->option : x[stage];
    }
}

/* Add the options of a stage that rank after the current plan's: all, or only the first. */
static bool deviate(separable *self, uint32_t parent, size_t stage, int64_t score)
{
    const dopt_stages *problem = &self->program.problem;
    const dopt_total *before = self->program.layers[stage].totals;
    int64_t weight = self->program.layers[stage + 1].totals[self->path[stage + 1]].weight;
    int64_t taken = self->base.x[stage], next = -1, next_value = DOPT_NO_SCORE;
    int64_t current = before[self->path[stage]].value + dopt_stages_value(problem, stage, taken);
    for (int64_t option = 0; option < dopt_stages_options(problem, stage); option++) {
        if (!dopt_run_tick(self->base.run, 8))
            return false;
        size_t origin =
            option == taken ? SIZE_MAX : origin_of(&self->program, stage, weight, option);
        if (origin == SIZE_MAX)
            continue;
        int64_t value = before[origin].value + dopt_stages_value(problem, stage, option);
        if (value > current || (value == current && option < taken))
            continue;
        if (!self->compact &&
            !dopt_ordering_add(&self->base, score - current + value, parent, stage, option))
            return false;
        if (self->compact && value > next_value) {
            next = option;
            next_value = value;
        }
    }
    return next < 0 ||
           dopt_ordering_add(&self->base, score - current + next_value, parent, stage, next);
}

/* Add the best plan of the total weight that has this rank, if there is one. */
static bool add_final(separable *self, size_t rank)
{
    size_t count = self->base.variables;
    return rank == self->program.layers[count].count ||
           dopt_ordering_add(&self->base, -self->finals[rank].key, DOPT_NO_HANDLE, count,
                             (int64_t)rank);
}

static bool branch(dopt_ordering *ordering, uint32_t node, int64_t score)
{
    separable *self = (separable *)ordering;
    dopt_decision last = ordering->tree.nodes[node];
    if (self->compact &&
        !(last.stage == ordering->variables ? add_final(self, (size_t)last.choice + 1)
                                            : deviate(self, last.parent, last.stage, score)))
        return false;
    for (size_t stage = last.stage; stage-- > 0;)
        if (!deviate(self, node, stage, score))
            return false;
    return true;
}

/* Drop the totals of a layer from which the next layer cannot be reached. */
static bool keep_normal(dopt_run *run, dopt_layers *program, size_t stage)
{
    dopt_layer *layer = &program->layers[stage], *after = layer + 1;
    size_t *moved = dopt_alloc_zeros(run, layer->count, sizeof *moved);
    for (int64_t option = 0;
         run->status == DOPT_OK && option < dopt_stages_options(&program->problem, stage);
         option++) {
        int64_t weight = dopt_stages_weight(&program->problem, stage, option);
        for (size_t i = 0, j = 0; dopt_run_tick(run, 1) && i < layer->count && j < after->count;) {
            int64_t reached = layer->totals[i].weight + weight, wanted = after->totals[j].weight;
            moved[i] |= reached == wanted;
            i += reached <= wanted;
            j += reached >= wanted;
        }
    }
    if (run->status == DOPT_OK) {
        size_t kept = 0;
        for (size_t i = 0; i < layer->count; i++) {
            if (moved[i]) {
                moved[i] = kept;
                layer->totals[kept++] = layer->totals[i];
            }
        }
        layer->count = kept;
        for (size_t j = 0; j < after->count; j++)
            after->totals[j].parent = moved[after->totals[j].parent];
    }
    dopt_free(run, moved);
    return run->status == DOPT_OK;
}

static bool prepare(separable *self, const dopt_stages *problem, bool normal)
{
    dopt_run *run = self->base.run;
    size_t count = problem->count;
    bool going = dopt_layers_init(run, &self->program, problem);
    for (size_t stage = 0; going && stage < count; stage++)
        going = dopt_layers_extend(run, &self->program, stage, false);
    for (size_t stage = count; going && normal && stage-- > 0;)
        going = keep_normal(run, &self->program, stage);
    if (!going)
        return false;
    for (size_t stage = 1; stage <= count; stage++)
        self->base.states += self->program.layers[stage].count;

    const dopt_layer *last = &self->program.layers[count];
    if (last->count >= UINT32_MAX)
        return dopt_run_stop(run, DOPT_MEMORY_LIMIT);
    if (!(self->path = dopt_alloc(run, count + 1, sizeof *self->path)) ||
        !(self->finals = dopt_alloc(run, last->count, 2 * sizeof *self->finals)))
        return false;
    for (uint32_t i = 0; i < last->count; i++)
        self->finals[i] = (dopt_entry){-last->totals[i].value, 0, i};
    going = dopt_sort(run, self->finals, self->finals + last->count, last->count);
    for (size_t rank = 0; going && rank < (self->compact ? 1 : last->count); rank++)
        going = add_final(self, rank);
    return going;
}

static void release(dopt_ordering *ordering)
{
    separable *self = (separable *)ordering;
    dopt_layers_release(ordering->run, &self->program);
    dopt_free(ordering->run, self->finals);
    dopt_free(ordering->run, self->path);
}

dopt_ordering *dopt_separable_create(dopt_run *run, const dopt_stages *problem, bool compact,
                                     bool normal)
{
    /* x gets one more place, for the rank of the total weight. */
    dopt_ordering *ordering = dopt_ordering_create(run, sizeof(separable), problem->count + 1);
    if (!ordering)
        return NULL;
    ordering->variables = problem->count;
    ordering->write = write_plan;
    ordering->branch = branch;
    ordering->release = release;
    ((separable *)ordering)->compact = compact;
    if (prepare((separable *)ordering, problem, normal))
        return ordering;
    dopt_ordering_destroy(ordering);
    return NULL;
}
