/* For each total, the remaining stages start from their lightest options and follow the steepest
 * links while those fit. A share of the next link gives the bound; rounding that stage down to
 * one of its own options gives a feasible plan. */
#include "base/arithmetic.h"
#include "base/memory.h"
#include "knapsack/hull.h"
#include "knapsack/published/dynamic_programs.h"
#include "knapsack/published/layers.h"

/* A walk along the links of the remaining stages, for totals of falling weight. */
typedef struct {
    const dopt_stages *problem;
    const dopt_hull *hull;
    size_t next;           /* the first link not taken */
    int64_t weight, value; /* of the remaining stages so far */
} walk;

static int64_t bound_for(walk *at, const dopt_total *total)
{
    int64_t room = at->problem->high - total->weight - at->weight;
    for (; at->next < at->hull->count; at->next++) {
        const dopt_link *link = &at->hull->links[at->next];
        if (link->weight > room)
            return total->value + at->value + dopt_share_of(room, link->value, link->weight);
        room -= link->weight;
        at->weight += link->weight;
        at->value += link->value;
    }
    return total->value + at->value;
}

/* The value of the feasible completion, and the split stage's option in it. */
static int64_t round_down(const walk *at, const dopt_total *total, int64_t *option)
{
    if (at->next == at->hull->count)
        return total->value + at->value;
    const dopt_stages *problem = at->problem;
    const dopt_link *link = &at->hull->links[at->next];
    size_t stage = link->stage;
    int64_t room =
        problem->high - total->weight - at->weight + dopt_stages_weight(problem, stage, link->from);
    *option = problem->starts ? link->from : room / problem->weight[stage];
    for (int64_t j = 0; problem->starts && j < dopt_stages_options(problem, stage); j++)
        if (dopt_stages_weight(problem, stage, j) <= room &&
            dopt_stages_value(problem, stage, j) > dopt_stages_value(problem, stage, *option))
            *option = j;
    return total->value + at->value - dopt_stages_value(problem, stage, link->from) +
           dopt_stages_value(problem, stage, *option);
}

static void write_completion(const walk *at, size_t done, int64_t option, int64_t *x)
{
    for (size_t stage = done; stage < at->problem->count; stage++)
        x[stage] = at->hull->lightest[stage];
    for (size_t i = 0; i < at->next; i++)
        x[at->hull->links[i].stage] = at->hull->links[i].to;
    if (at->next < at->hull->count)
        x[at->hull->links[at->next].stage] = option;
}

/* Update the record from the totals after `done` stages, and keep those that can beat it. */
static bool prune(dopt_run *run, dopt_layers *program, walk at, size_t done, int64_t *x)
{
    dopt_layer *layer = &program->layers[done];
    int64_t *bounds = dopt_alloc(run, layer->count, sizeof *bounds);
    int64_t record = run->search->incumbent, record_option = 0, option = 0, highest = DOPT_NO_SCORE;
    size_t record_total = 0;
    walk record_walk = at;
    for (size_t i = layer->count; i-- > 0 && dopt_run_tick(run, 16);) {
        bounds[i] = bound_for(&at, &layer->totals[i]);
        highest = dopt_max(highest, bounds[i]);
        int64_t value = bounds[i] > record ? round_down(&at, &layer->totals[i], &option) : record;
        if (value > record) {
            record = value;
            record_total = i;
            record_option = option;
            record_walk = at;
        }
    }
    bool complete = run->status == DOPT_OK;
    if (dopt_run_improve(run, record)) {
        dopt_layers_write(program, done, record_total, x);
        write_completion(&record_walk, done, record_option, x);
    }
    if (complete) {
        dopt_run_tighten(run, highest);
        size_t kept = 0;
        for (size_t i = 0; i < layer->count; i++)
            if (bounds[i] > record)
                layer->totals[kept++] = layer->totals[i];
        layer->count = kept;
    }
    dopt_free(run, bounds);
    return complete;
}

static void drop_links(dopt_hull *hull, size_t stage)
{
    size_t kept = 0;
    for (size_t i = 0; i < hull->count; i++)
        if (hull->links[i].stage != stage)
            hull->links[kept++] = hull->links[i];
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
        drop_links(&hull, stage);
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
