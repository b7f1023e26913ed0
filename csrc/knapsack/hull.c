#include "knapsack/hull.h"

#include <assert.h>
#include <stdlib.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/sort.h"

/* Compare two slopes exactly. */
static int compare_slopes(const dopt_hull_edge *a, const dopt_hull_edge *b)
{
    return dopt_compare_products(a->value, b->weight, b->value, a->weight);
}

static int compare_edges(const void *left, const void *right)
{
    const dopt_hull_edge *a = left, *b = right;
    int order = -compare_slopes(a, b);
    if (order == 0)
        order = (a->weight < b->weight) - (a->weight > b->weight);
    return order ? order : (a->stage > b->stage) - (a->stage < b->stage);
}

static dopt_hull_edge edge_between(const dopt_stages *problem, size_t stage, int64_t from,
                                   int64_t to)
{
    return (dopt_hull_edge){
        dopt_stages_weight(problem, stage, to) - dopt_stages_weight(problem, stage, from),
        dopt_stages_value(problem, stage, to) - dopt_stages_value(problem, stage, from), stage,
        from, to};
}

/* Extend the stage's hull, whose edges start at `first`, by an option no lighter than the rest. */
static void add_option(dopt_hull *hull, const dopt_stages *problem, size_t stage, size_t first,
                       int64_t option)
{
    dopt_hull_edge *edges = hull->edges;
    int64_t end = hull->count > first ? edges[hull->count - 1].to : hull->lightest[stage];
    dopt_hull_edge edge = edge_between(problem, stage, end, option);
    if (edge.value <= 0)
        return;
    while (hull->count > first && compare_slopes(&edge, &edges[hull->count - 1]) >= 0)
        edge = edge_between(problem, stage, edges[--hull->count].from, option);
    if (edge.weight == 0)
        hull->lightest[stage] = option;
    else
        edges[hull->count++] = edge;
}

#ifndef NDEBUG
/* Whether the stage's edges, which start at `first`, form a rising and strictly concave chain from
 * its lightest option. */
static bool hull_audit(const dopt_hull *hull, size_t stage, size_t first)
{
    int64_t end = hull->lightest[stage];
    for (size_t i = first; i < hull->count; end = hull->edges[i++].to) {
        const dopt_hull_edge *edge = &hull->edges[i];
        if (edge->from != end || edge->weight <= 0 || edge->value <= 0 ||
            (i > first && compare_slopes(edge, edge - 1) >= 0))
            return false;
    }
    return true;
}
#endif

bool dopt_hull_build(dopt_run *run, dopt_hull *hull, const dopt_stages *problem)
{
    size_t options = problem->starts ? (size_t)problem->starts[problem->count] : problem->count;
    *hull = (dopt_hull){dopt_alloc_zeros(run, problem->count, sizeof *hull->lightest),
                        dopt_alloc(run, options, sizeof *hull->edges), 0};
    dopt_entry *order = dopt_alloc(run, options, 2 * sizeof *order);
    for (size_t stage = 0; stage < problem->count && run->status == DOPT_OK; stage++) {
        size_t first = hull->count, count = (size_t)dopt_stages_options(problem, stage);
        if (!problem->starts) {
            add_option(hull, problem, stage, first, problem->copies[stage]);
            continue;
        }
        for (uint32_t option = 0; option < count; option++)
            order[option] = (dopt_entry){dopt_stages_weight(problem, stage, option), 0, option};
        if (!dopt_sort(run, order, order + count, count))
            break;
        hull->lightest[stage] = order[0].item;
        for (size_t i = 1; i < count; i++)
            add_option(hull, problem, stage, first, order[i].item);
        assert(hull_audit(hull, stage, first));
    }
    dopt_free(run, order);
    if (run->status != DOPT_OK)
        return false;
    qsort(hull->edges, hull->count, sizeof *hull->edges, compare_edges);
    return true;
}

void dopt_hull_release(dopt_run *run, dopt_hull *hull)
{
    dopt_free(run, hull->lightest);
    dopt_free(run, hull->edges);
    *hull = (dopt_hull){0};
}
