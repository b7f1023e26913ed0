#include "knapsack/hull.h"

#include <stdlib.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/sort.h"

static int steeper(const dopt_link *a, const dopt_link *b)
{
    return dopt_compare_products(a->value, b->weight, b->value, a->weight);
}

static int compare_links(const void *left, const void *right)
{
    const dopt_link *a = left, *b = right;
    int order = -steeper(a, b);
    if (order == 0)
        order = (a->weight < b->weight) - (a->weight > b->weight);
    return order ? order : (a->stage > b->stage) - (a->stage < b->stage);
}

static dopt_link link_between(const dopt_stages *problem, size_t stage, int64_t from, int64_t to)
{
    return (dopt_link){
        dopt_stages_weight(problem, stage, to) - dopt_stages_weight(problem, stage, from),
        dopt_stages_value(problem, stage, to) - dopt_stages_value(problem, stage, from), stage,
        from, to};
}

/* Extend the stage's hull, whose links start at `first`, by an option no lighter than the rest. */
static void add_option(dopt_hull *hull, const dopt_stages *problem, size_t stage, size_t first,
                       int64_t option)
{
    dopt_link *links = hull->links;
    int64_t end = hull->count > first ? links[hull->count - 1].to : hull->lightest[stage];
    dopt_link link = link_between(problem, stage, end, option);
    if (link.value <= 0)
        return;
    while (hull->count > first && steeper(&link, &links[hull->count - 1]) >= 0)
        link = link_between(problem, stage, links[--hull->count].from, option);
    if (link.weight == 0)
        hull->lightest[stage] = option;
    else
        links[hull->count++] = link;
}

bool dopt_hull_build(dopt_run *run, dopt_hull *hull, const dopt_stages *problem)
{
    size_t options = problem->starts ? (size_t)problem->starts[problem->count] : problem->count;
    *hull = (dopt_hull){dopt_alloc_zeros(run, problem->count, sizeof *hull->lightest),
                        dopt_alloc(run, options, sizeof *hull->links), 0};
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
    }
    dopt_free(run, order);
    if (run->status != DOPT_OK)
        return false;
    qsort(hull->links, hull->count, sizeof *hull->links, compare_links);
    return true;
}

void dopt_hull_release(dopt_run *run, dopt_hull *hull)
{
    dopt_free(run, hull->lightest);
    dopt_free(run, hull->links);
    *hull = (dopt_hull){0};
}
