#include "knapsack/stages/bottom.h"

#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/sort.h"

bool dopt_bottom_build(const dopt_table *table, dopt_bottom *bottom, size_t size)
{
    const dopt_stages *problem = &table->problem;
    *bottom = (dopt_bottom){
        0, 1, dopt_alloc(table->run, size, 2 * sizeof(dopt_combination) + 2 * sizeof(dopt_entry))};
    if (!bottom->combinations)
        return false;
    dopt_combination *unsorted = bottom->combinations + size;
    unsorted[0] = (dopt_combination){0};
    for (unsigned shift = 0; bottom->stages < table->order_count; bottom->stages++) {
        uint32_t stage = table->order[bottom->stages].item;
        int64_t options = dopt_stages_options(problem, stage), base = table->base[stage];
        if (options > (int64_t)(size / bottom->count))
            break;
        for (int64_t option = options; option-- > 0;) {
            for (size_t i = 0; i < bottom->count; i++) {
                dopt_combination next = unsorted[i];
                next.weight += dopt_stages_weight(problem, stage, option) -
                               dopt_stages_weight(problem, stage, base);
                next.value += dopt_stages_value(problem, stage, option) -
                              dopt_stages_value(problem, stage, base);
                next.code |= (uint64_t)(option ^ base) << shift;
                unsorted[(size_t)option * bottom->count + i] = next;
            }
        }
        bottom->count *= (size_t)options;
        shift += dopt_bit_length((uint64_t)options - 1);
        assert(bottom->count <= size && shift <= 64);
    }
    dopt_entry *order = (dopt_entry *)(unsorted + size);
    for (uint32_t i = 0; i < bottom->count; i++)
        order[i] = (dopt_entry){unsorted[i].weight, 0, i};
    dopt_sort(NULL, order, order + size, bottom->count);
    int64_t best = INT64_MIN;
    for (size_t i = 0; i < bottom->count; i++) {
        bottom->combinations[i] = unsorted[order[i].item];
        bottom->combinations[i].best = best = dopt_max(best, bottom->combinations[i].value);
    }
    return true;
}

bool dopt_bottom_track(const dopt_table *table, const dopt_bottom *bottom, dopt_solution_pool *list)
{
    size_t position;
    for (size_t i = 0; i < bottom->stages; i++) {
        uint32_t stage = table->order[i].item;
        if (!dopt_solution_pool_track(table->run, list, stage,
                                      dopt_stages_options(&table->problem, stage) - 1, &position))
            return false;
    }
    return true;
}

bool dopt_bottom_offer(const dopt_table *table, const dopt_bottom *bottom, dopt_solution_pool *list,
                       uint64_t *code, int64_t weight, int64_t value, bool is_base)
{
    /* Find the heaviest combination that fits, and scan down while a lighter one may still be
     * good enough. */
    const dopt_combination *first = bottom->combinations, *at = first;
    for (size_t count = bottom->count; count > 1; count -= count / 2)
        at += weight + at[count / 2].weight <= table->high ? count / 2 : 0;
    at += weight + at->weight <= table->high;
    while (at > first && value + (--at)->best >= list->threshold &&
           weight + at->weight >= table->low) {
        /* The optimum may be one only up to rounding; a plan that beats it counts as a tie. */
        int64_t score = dopt_min(value + at->value, table->base_value);
        if (score < list->threshold || (is_base && at->code == 0))
            continue;
        code[0] ^= at->code;
        bool going = dopt_solution_pool_offer(table->run, list, score, code);
        code[0] ^= at->code;
        if (!going)
            return false;
    }
    return true;
}
