/* For each total, the remaining stages start from their lightest options and follow the steepest
 * edges while those fit. A share of the next edge gives the bound; rounding that stage down to
 * one of its own options gives a feasible plan. */
#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "knapsack/hull.h"
#include "knapsack/published/dynamic_programs.h"
#include "knapsack/published/layers.h"

/* A walk along the edges of the remaining stages, for totals of falling weight. */
typedef struct {
    const dopt_stages *problem;
    const dopt_hull *hull;
    size_t next;           /* the first edge not taken */
    int64_t weight, value; /* of the remaining stages so far */
} walk;

/* The linear relaxation's bound on the completions of a total. The walk only moves forwards, so
 * the totals must come by falling weight. */
static int64_t bound_for(walk *at, const dopt_total *total)
{
    int64_t room = at->problem->high - total->weight - at->weight;
    assert(room >= 0);
    for (; at->next < at->hull->count; at->next++) {
        const dopt_hull_edge *edge = &at->hull->edges[at->next];
        if (edge->weight > room)
            return total->value + at->value + dopt_share_of(room, edge->value, edge->weight);
        room -= edge->weight;
        at->weight += edge->weight;
        at->value += edge->value;
    }
    return total->value + at->value;
}

/* The value of the feasible completion, and the split stage's option in it. */
static int64_t round_down(const walk *at, const dopt_total *total, int64_t *option)
{
    if (at->next == at->hull->count)
        return total->value + at->value;
    const dopt_stages *problem = at->problem;
    const dopt_hull_edge *edge = &at->hull->edges[at->next];
    size_t stage = edge->stage;
    int64_t room =
        problem->high - total->weight - at->weight + dopt_stages_weight(problem, stage, edge->from);
    *option = problem->starts ? edge->from : room / problem->weight[stage];
    for (int64_t j = 0; problem->starts && j < dopt_stages_options(problem, stage); j++)
        if (dopt_stages_weight(problem, stage, j) <= room &&
            dopt_stages_value(problem, stage, j) > dopt_stages_value(problem, stage, *option))
            *option = j;
    return total->value + at->value - dopt_stages_value(problem, stage, edge->from) +
           dopt_stages_value(problem, stage, *option);
}

static void write_completion(const walk *at, size_t done, int64_t option, int64_t *x)
{
    for (size_t stage = done; stage < at->problem->count; stage++)
        x[stage] = at->hull->lightest[stage];
    for (size_t i = 0; i < at->next; i++)
        x[at->hull->edges[i].stage] = at->hull->edges[i].to;
    if (at->next < at->hull->count)
        x[at->hull->edges[at->next].stage] = option;
}

/* Update the incumbent from the totals after `done` stages, and keep those that can beat it. */
static bool prune(dopt_run *run, dopt_layers *program, walk at, size_t done, int64_t *x)
{
    dopt_layer *layer = &program->layers[done];
    int64_t *bounds = dopt_alloc(run, layer->count, sizeof *bounds);
    int64_t best = run->search->incumbent, best_option = 0, option = 0, highest = DOPT_NO_SCORE;
    size_t best_total = 0;
    walk best_walk = at;
    for (size_t i = layer->count; i-- > 0 && dopt_run_tick(run, 16);) {
        bounds[i] = bound_for(&at, &layer->totals[i]);
        highest = dopt_max(highest, bounds[i]);
        int64_t value = bounds[i] > best ? round_down(&at, &layer->totals[i], &option) : best;
        if (value > best) {
            best = value;
            best_total = i;
            best_option = option;
            best_walk = at;
        }
    }
    bool complete = run->status == DOPT_OK;
    if (dopt_run_improve(run, best)) {
        dopt_layers_write(program, done, best_total, x);
        write_completion(&best_walk, done, best_option, x);
    }
    if (complete) {
        dopt_run_tighten(run, highest);
        size_t kept = 0;
        for (size_t i = 0; i < layer->count; i++)
            if (bounds[i] > best)
                layer->totals[kept++] = layer->totals[i];
        layer->count = kept;
    }
    dopt_free(run, bounds);
    return complete;
}

static void drop_edges(dopt_hull *hull, size_t stage)
{
    size_t kept = 0;
    for (size_t i = 0; i < hull->count; i++)
        if (hull->edges[i].stage != stage)
            hull->edges[kept++] = hull->edges[i];
    hull->count = kept;
}

static bool within_epsilon(const dopt_run *run, double epsilon)
{
    return (double)(run->search->bound - run->search->incumbent) <
           epsilon * fabs((double)run->search->bound);
}

void dopt_struchenkov(dopt_run *run, const dopt_stages *original, double epsilon, int64_t *x,
                      dopt_state_counters *counters)
{
    dopt_stages problem = *original;
    int64_t *negated = problem.low > -DOPT_SUM_LIMIT ? dopt_stages_mirror(run, &problem) : NULL;
    dopt_layers program;
    dopt_hull hull = {0};
    bool going = dopt_layers_init(run, &program, &problem) && dopt_hull_build(run, &hull, &problem);
    walk start = {&problem, &hull, 0, going ? program.layers[0].lightest : 0, 0};
    for (size_t stage = 0; going && stage < problem.count; stage++)
        start.value += dopt_stages_value(&problem, stage, hull.lightest[stage]);
    going = going && prune(run, &program, start, 0, x);
    for (size_t stage = 0; going && !dopt_run_closed(run) && !within_epsilon(run, epsilon);
         stage++) {
        drop_edges(&hull, stage);
        start.weight = program.layers[stage + 1].lightest;
        start.value -= dopt_stages_value(&problem, stage, hull.lightest[stage]);
        going = dopt_run_tick(run, hull.count) && dopt_layers_extend(run, &program, stage, true) &&
                prune(run, &program, start, stage + 1, x);
        if (going)
            dopt_count_stage(counters, program.layers[stage + 1].count);
    }
    dopt_hull_release(run, &hull);
    dopt_layers_release(run, &program);
    dopt_free(run, negated);
}
