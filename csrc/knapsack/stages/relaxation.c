/* The Lagrangian multiplier of the limit on weight, by Kelley's cutting-plane method in one
 * dimension.
 *
 * Each plan gives a line, value - multiplier * (weight - high), and the Lagrangian bound is the
 * upper envelope of those lines. We keep one plan that is too heavy and one that fits, try the
 * multiplier at which their lines cross, and replace one of them by the best plan for that
 * multiplier. A stage on which the two agree keeps that option for every multiplier in between,
 * so it is not looked at again. */
#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "knapsack/stages/table.h"

#define MOST_ROUNDS 200

typedef struct {
    int64_t *options;
    int64_t weight, value;
} plan;

static void choose(const dopt_stages *problem, plan *to, size_t stage, int64_t option)
{
    to->options[stage] = option;
    to->weight += dopt_stages_weight(problem, stage, option);
    to->value += dopt_stages_value(problem, stage, option);
}

/* Find the most valuable plan and the lightest. Ties go to the lighter and to the more valuable
 * option respectively. */
static void find_extremes(const dopt_stages *problem, plan *heavy, plan *light)
{
    heavy->weight = heavy->value = light->weight = light->value = 0;
    for (size_t stage = 0; stage < problem->count; stage++) {
        int64_t richest = 0, lightest = 0;
        if (problem->starts) {
            const int64_t *value = problem->value + problem->starts[stage];
            const int64_t *weight = problem->weight + problem->starts[stage];
            int64_t most = value[0], least = weight[0];
            for (int64_t j = 1, end = dopt_stages_options(problem, stage); j < end; j++) {
                if (value[j] > most || (value[j] == most && weight[j] < weight[richest]))
                    most = value[richest = j];
                if (weight[j] < least || (weight[j] == least && value[j] > value[lightest]))
                    least = weight[lightest = j];
            }
        } else if (problem->value[stage] > 0) {
            richest = problem->copies[stage];
            lightest = problem->weight[stage] ? 0 : richest;
        }
        choose(problem, heavy, stage, richest);
        choose(problem, light, stage, lightest);
    }
}

static int64_t best_option(const dopt_stages *problem, size_t stage, double multiplier)
{
    if (!problem->starts)
        return (double)problem->value[stage] > multiplier * (double)problem->weight[stage]
                   ? problem->copies[stage]
                   : 0;
    const int64_t *value = problem->value + problem->starts[stage];
    const int64_t *weight = problem->weight + problem->starts[stage];
    int64_t best = 0;
    double most = -HUGE_VAL;
    for (int64_t j = 0, end = dopt_stages_options(problem, stage); j < end; j++) {
        double worth = (double)(value[j] - value[0]) - multiplier * (double)(weight[j] - weight[0]);
        best = worth > most ? j : best;
        most = dopt_fmax(worth, most);
    }
    return best;
}

static void converge(dopt_table *table, plan *heavy, plan *light, int64_t *trial, int64_t *open)
{
    const dopt_stages *problem = &table->problem;
    size_t count = problem->count;
    for (size_t stage = 0; stage < count; stage++)
        open[stage] = (int64_t)stage;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        assert(light->weight <= problem->high && problem->high < heavy->weight);
        table->multiplier = dopt_fmax(0, (double)(heavy->value - light->value) /
                                             (double)(heavy->weight - light->weight));
        plan next = {trial, light->weight, light->value};
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            size_t stage = (size_t)open[i];
            if (heavy->options[stage] == light->options[stage])
                continue;
            open[kept++] = open[i];
            next.weight -= dopt_stages_weight(problem, stage, light->options[stage]);
            next.value -= dopt_stages_value(problem, stage, light->options[stage]);
            choose(problem, &next, stage, best_option(problem, stage, table->multiplier));
            size_t work = problem->starts ? (size_t)dopt_stages_options(problem, stage) : 1;
            if (!dopt_run_tick(table->run, work))
                return;
        }
        count = kept;
        if (next.weight >= heavy->weight || next.weight <= light->weight)
            break;
        plan *replaced = next.weight > problem->high ? heavy : light;
        for (size_t i = 0; i < count; i++)
            replaced->options[open[i]] = trial[open[i]];
        replaced->weight = next.weight;
        replaced->value = next.value;
    }
    /* The open stages are tied at this multiplier: fill the room with as many as fit. */
    for (size_t i = 0; i < count; i++) {
        size_t stage = (size_t)open[i];
        int64_t added = dopt_stages_weight(problem, stage, heavy->options[stage]) -
                        dopt_stages_weight(problem, stage, light->options[stage]);
        if (light->weight + added <= problem->high) {
            light->options[stage] = heavy->options[stage];
            light->weight += added;
        }
    }
}

bool dopt_table_relax(dopt_table *table, const dopt_stages *original)
{
    dopt_stages *problem = &table->problem;
    *problem = *original;
    size_t count = problem->count;
    table->base = dopt_alloc(table->run, count, 4 * sizeof *table->base);
    if (!table->base || problem->low > problem->high)
        return false;
    plan light = {table->base, 0, 0}, heavy = {table->base + count, 0, 0};
    find_extremes(problem, &heavy, &light);
    if (problem->starts && problem->low > -DOPT_SUM_LIMIT &&
        (heavy.weight < problem->low || problem->high == DOPT_SUM_LIMIT)) {
        if (light.weight > problem->high ||
            !(table->negated = dopt_stages_mirror(table->run, problem)))
            return false;
        find_extremes(problem, &heavy, &light);
    }
    if (light.weight > problem->high)
        return false;
    if (heavy.weight <= problem->high)
        memcpy(table->base, heavy.options, count * sizeof *table->base);
    else
        converge(table, &heavy, &light, table->base + 2 * count, table->base + 3 * count);
    return true;
}
