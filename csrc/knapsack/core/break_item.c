/* The greedy plan and its break item. A sample of the efficiencies brackets the break, so that
 * most items are only ever seen by vectorised passes. */
#include <assert.h>

#include "base/arithmetic.h"
#include "base/simd.h"
#include "base/sort.h"
#include "knapsack/core/core.h"
#include "knapsack/dantzig.h"

#define SAMPLE 32
#define LEAST_SAMPLED 160

/* Items sorted on each side at first. */
#define FIRST_BATCH 10

/* The keys of items that are never worth taking, and of those that always are. */
#define WORTHLESS 0
#define WEIGHTLESS INT64_MAX

/* Set each item's key and total weight. Returns the greatest weight of a useful item, and sets
 * `max_value` to the greatest value. */
DOPT_KERNEL int64_t rate_items_kernel(const dopt_knapsack *problem, int64_t *restrict keys,
                                      int64_t *restrict total_weight, int64_t *max_value)
{
    const int64_t *value = problem->value, *weight = problem->weight, *copies = problem->copies;
    int64_t heaviest = 0, most = 0;
    for (size_t i = 0, count = problem->count; i < count; i++) {
        int64_t useful = -(int64_t)((value[i] > 0) & (copies[i] > 0)), key;
        double efficiency = (double)value[i] / (double)(weight[i] + (weight[i] == 0));
        memcpy(&key, &efficiency, sizeof key);
        keys[i] = (weight[i] == 0 ? WEIGHTLESS : key) & useful;
        total_weight[i] = weight[i] * copies[i] & useful;
        heaviest = dopt_max(heaviest, weight[i] & useful);
        most = dopt_max(most, value[i] & useful);
    }
    *max_value = most;
    return heaviest;
}
DOPT_DISPATCH(int64_t, rate_items,
              (const dopt_knapsack *problem, int64_t *restrict keys, int64_t *restrict total_weight,
               int64_t *max_value),
              (problem, keys, total_weight, max_value))

/* The total weight of the items that are more efficient than this key. */
DOPT_KERNEL int64_t weight_above_kernel(const dopt_core *core, int64_t key)
{
    const int64_t *keys = core->keys, *total_weight = core->total_weight;
    int64_t total = 0;
    for (size_t i = 0, count = core->problem->count; i < count; i++)
        total += total_weight[i] & -(int64_t)(keys[i] > key);
    return total;
}
DOPT_DISPATCH(int64_t, weight_above, (const dopt_core *core, int64_t key), (core, key))

/* Take the items above the bracket, and flag those in it. Returns the value taken. */
DOPT_KERNEL int64_t take_above_kernel(const dopt_core *core, int64_t *restrict greedy,
                                      uint8_t *restrict flags)
{
    const int64_t *keys = core->keys, *value = core->problem->value,
                  *copies = core->problem->copies;
    int64_t low = core->sides[DOPT_ADD].edge, high = core->sides[DOPT_REMOVE].edge, total = 0;
    for (size_t i = 0, count = core->problem->count; i < count; i++) {
        greedy[i] = copies[i] & -(int64_t)(keys[i] > high);
        total += greedy[i] * value[i];
        flags[i] = (uint8_t)((keys[i] >= low) & (keys[i] <= high));
    }
    return total;
}
DOPT_DISPATCH(int64_t, take_above,
              (const dopt_core *core, int64_t *restrict greedy, uint8_t *restrict flags),
              (core, greedy, flags))

/* Choose the sides' edges so that the break lies between them, with some items to spare. */
static void bracket(dopt_core *core)
{
    int64_t *low = &core->sides[DOPT_ADD].edge, *high = &core->sides[DOPT_REMOVE].edge;
    size_t count = core->problem->count;
    *low = WORTHLESS + 1;
    *high = WEIGHTLESS - 1;
    if (count < LEAST_SAMPLED)
        return;
    dopt_entry sample[SAMPLE], spare[SAMPLE];
    for (size_t i = 0; i < SAMPLE; i++)
        sample[i] = (dopt_entry){core->keys[(2 * i + 1) * count / (2 * SAMPLE)], 0, 0};
    dopt_sort(NULL, sample, spare, SAMPLE);
    size_t first = 0, last = SAMPLE; /* to the first key such that what is above it fits */
    while (first < last) {
        size_t middle = (first + last) / 2;
        if (weight_above(core, sample[middle].key) > core->problem->capacity)
            first = middle + 1;
        else
            last = middle;
    }
    if (first >= 2)
        *low =
            dopt_max(*low, sample[first - 2].key + (sample[first - 2].key < sample[first - 1].key));
    if (first + 1 < SAMPLE)
        *high =
            dopt_min(*high, sample[first + 1].key - (sample[first + 1].key > sample[first].key));
}

/* While products of a value and a weight are small, rounding cannot confuse two efficiencies. The
 * greedy plan is then the relaxation's optimum rounded down, and some optimum lies within
 * 2 * heaviest + 1 changes of it (Eisenbrand and Weismantel). */
static void set_bound(dopt_core *core, int64_t heaviest, int64_t max_value)
{
    const dopt_knapsack *problem = core->problem;
    double multiplier = core->relaxations[0].per_weight;
    core->exact = (double)heaviest * (double)max_value < 0x1p50;
    core->proximity = core->exact ? 2 * heaviest + 1 : DOPT_SUM_LIMIT;
    int64_t low = dopt_key_of(multiplier * (1 - DOPT_MARGIN)),
            high = dopt_key_of(multiplier * (1 + DOPT_MARGIN));
    for (size_t i = 0; !core->exact && i < problem->count; i++)
        if (core->keys[i] > low && core->keys[i] < high)
            core->order_error += DOPT_MARGIN * (double)(problem->value[i] * problem->copies[i]);
    core->relaxations[0].bound =
        multiplier * (double)core->room * (1 + DOPT_MARGIN) + core->order_error;
}

/* Build the greedy plan and the two sides. Returns false if that plan takes all that is useful. */
bool dopt_core_find_break(dopt_core *core)
{
    const dopt_knapsack *problem = core->problem;
    dopt_side *add = &core->sides[DOPT_ADD], *remove = &core->sides[DOPT_REMOVE];
    int64_t max_value, heaviest = rate_items(problem, core->keys, core->total_weight, &max_value);
    bracket(core);
    int64_t value = take_above(core, core->greedy, core->flags);
    dopt_entry *entries = add->entries;
    size_t count = dopt_core_list_flagged(core, DOPT_ADD, entries);
    dopt_break at =
        dopt_dantzig_break(entries, count, core->total_weight,
                           problem->capacity - weight_above(core, remove->edge), FIRST_BATCH);
    assert(at.room >= 0);
    if (at.position < count) {
        uint32_t item = entries[at.position].item;
        core->greedy[item] = at.room / problem->weight[item];
        at.room -= core->greedy[item] * problem->weight[item];
        value += core->greedy[item] * problem->value[item];
        core->relaxations[0].per_weight = dopt_number_of(core->keys[item]);
        if (core->greedy[item] > 0)
            remove->entries[remove->count++] = (dopt_entry){core->keys[item], 0, item};
    }
    for (size_t i = at.position; i-- > 0;) {
        uint32_t item = entries[i].item;
        core->greedy[item] = problem->copies[item];
        value += problem->value[item] * problem->copies[item];
        remove->entries[remove->count++] = (dopt_entry){core->keys[item], 0, item};
    }
    core->greedy_value = value;
    core->room = at.room;
    if (at.position == count)
        return false;

    add->entries += at.position;
    add->bracketed = add->count = count - at.position;
    add->batch = at.last - at.position;
    remove->bracketed = remove->count;
    remove->batch = remove->count - at.first;
    set_bound(core, heaviest, max_value);
    return true;
}
