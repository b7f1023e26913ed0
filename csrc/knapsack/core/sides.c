/* Handing out the items on each side of the break, nearest first. They are listed and sorted in
 * batches, as late as possible, since a better incumbent rules more of them out. */
#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/simd.h"
#include "base/sort.h"
#include "knapsack/core/core.h"

/* Sort by key, and within a key by weight, which brings the members of a group together. */
static void sort_entries(const dopt_core *core, dopt_entry *entries, size_t count)
{
    dopt_sort(core->run, entries, core->spare, count);
    for (size_t start = 0, end; start < count; start = end) {
        int64_t key = entries[start].key;
        for (end = start + 1; end < count && entries[end].key == key;)
            end++;
        if (end - start == 1)
            continue;
        for (size_t i = start; i < end; i++)
            entries[i].key = core->problem->weight[entries[i].item];
        dopt_sort(core->run, entries + start, core->spare, end - start);
        for (size_t i = start; i < end; i++)
            entries[i].key = key;
    }
}

/* Make entries for the flagged items, with keys that put those nearest the break first. Few are
 * flagged, so the flags are scanned eight at a time. */
size_t dopt_core_list_flagged(const dopt_core *core, int which, dopt_entry *entries)
{
    size_t count = 0, items = core->problem->count;
    int64_t sign = which == DOPT_ADD ? -1 : 1;
    memset(core->flags + items, 0, 8);
    for (size_t first = 0; first < items; first += 8) {
        const uint8_t *flags = core->flags + first;
        uint64_t word = 0;
        for (int i = 0; i < 8; i++) /* one load, whatever the byte order */
            word |= (uint64_t)flags[i] << 8 * i;
        for (; word; word &= word - 1) {
            uint32_t item = (uint32_t)first + dopt_lowest_bit(word) / 8;
            entries[count++] = (dopt_entry){sign * core->keys[item], 0, item};
        }
    }
    return count;
}

/* Flag the side's items beyond the bracket that an improving plan may change. */
DOPT_KERNEL bool flag_free_kernel(const dopt_core *core, int which, uint8_t *restrict flags)
{
    const int64_t *weight = core->problem->weight, *value = core->problem->value,
                  *keys = core->keys;
    double needed = (double)(dopt_core_target(core) - core->greedy_value);
    double gap = core->relaxations[0].bound * (1 + DOPT_MARGIN) - needed;
    double sign = which == DOPT_ADD ? 1 : -1;
    double multiplier = core->relaxations[0].per_weight * (1 - sign * DOPT_MARGIN);
    int64_t low = which == DOPT_ADD ? 0 : core->sides[which].edge;
    int64_t high = which == DOPT_ADD ? core->sides[which].edge : INT64_MAX;
    for (size_t i = 0, count = core->problem->count; i < count; i++)
        flags[i] = (uint8_t)((sign * (multiplier * (double)weight[i] - (double)value[i]) <= gap) &
                             (keys[i] > low) & (keys[i] < high));
    return true;
}
DOPT_DISPATCH(bool, flag_free, (const dopt_core *core, int which, uint8_t *restrict flags),
              (core, which, flags))

/* List the side's third batch, unless that has been done. */
void dopt_core_complete_side(dopt_core *core, int which)
{
    dopt_side *side = &core->sides[which];
    if (side->complete)
        return;
    side->complete = flag_free(core, which, core->flags);
    side->count += dopt_core_list_flagged(core, which, side->entries + side->count);
    dopt_run_tick(core->run, core->problem->count / 2);
}

static bool may_change(const dopt_core *core, int which, uint32_t item)
{
    dopt_group group = {
        .side = which, .weight = core->problem->weight[item], .value = core->problem->value[item]};
    return dopt_core_free_units(core, &group, 1);
}

/* Sort the next batch. Returns whether there was one. */
static bool sort_batch(dopt_core *core, int which)
{
    dopt_side *side = &core->sides[which];
    size_t end = side->sorted < side->batch ? side->batch : side->bracketed;
    if (side->sorted >= end) {
        dopt_core_complete_side(core, which);
        end = side->count;
    }
    if (side->sorted == end)
        return false;
    /* Items that their reduced costs fix go first, where they are skipped without being sorted. */
    size_t first = side->sorted;
    for (size_t i = first; i < end; i++) {
        dopt_entry entry = side->entries[i];
        if (!may_change(core, which, entry.item)) {
            side->entries[i] = side->entries[first];
            side->entries[first++] = entry;
        }
    }
    sort_entries(core, side->entries + first, end - first);
    dopt_run_tick(core->run, 8 * (end - side->sorted));
    side->skipped = first;
    side->sorted = end;
    return true;
}

/* The side's next item as a group of its own. */
static dopt_group next_item(const dopt_core *core, int which)
{
    const dopt_entry *entry = core->sides[which].entries + core->sides[which].next;
    return (dopt_group){.members = entry,
                        .size = 1,
                        .side = which,
                        .weight = core->problem->weight[entry->item],
                        .value = core->problem->value[entry->item],
                        .units = dopt_core_available(core, which, entry->item)};
}

/* Whether a change at least as good has already failed to give a new state, in which case this
 * one would fail too ("fixing by dominance" in da Silva et al.'s RECORD). It looks at no more
 * groups than there are states, to stay cheaper than the step that it may save. */
static bool is_dominated(const dopt_core *core, const dopt_group *item)
{
    int64_t sign = item->side == DOPT_ADD ? 1 : -1;
    size_t count = core->group_count < core->state_count ? core->group_count : core->state_count;
    for (const dopt_group *other = core->groups; count--; other++)
        if (other->dominated && other->side == item->side &&
            sign * other->weight <= sign * item->weight &&
            sign * other->value >= sign * item->value)
            return true;
    return false;
}

/* Skip to the next item that an improving plan may change. Returns whether there is one. */
static bool advance(dopt_core *core, int which)
{
    dopt_side *side = &core->sides[which];
    for (; side->next < side->sorted || sort_batch(core, which); side->next++) {
        dopt_group item = next_item(core, which);
        if (side->next >= side->skipped && dopt_core_free_units(core, &item, 1) &&
            !is_dominated(core, &item))
            return true;
        dopt_core_take_in(core, &item, item.units);
    }
    return false;
}

/* The best efficiency among the items left to add, or the worst among those left to remove,
 * loosened against rounding. */
double dopt_core_slope(dopt_core *core, int which)
{
    const dopt_side *side = &core->sides[which];
    uint32_t item;
    if (side->left > 0)
        item = core->groups[side->group].members[0].item;
    else if (advance(core, which))
        item = side->entries[side->next].item;
    else
        return which == DOPT_ADD ? 0 : HUGE_VAL;
    return dopt_number_of(core->keys[item]) *
           (which == DOPT_ADD ? 1 + DOPT_MARGIN : 1 - DOPT_MARGIN);
}

/* Start on the side's next group. Returns false if there is none, or no memory. */
bool dopt_core_open_group(dopt_core *core, int which)
{
    dopt_side *side = &core->sides[which];
    if (!advance(core, which) ||
        !DOPT_RESERVE(core->run, core->groups, core->group_capacity, core->group_count + 1))
        return false;
    assert(side->left == 0);
    const int64_t *weight = core->problem->weight, *value = core->problem->value;
    dopt_group group = next_item(core, which);
    for (; side->next + group.size < side->sorted; group.size++) {
        if (group.members[group.size].key != group.members[0].key)
            break;
        uint32_t item = group.members[group.size].item;
        int64_t times = weight[item] == group.weight ? 1 : weight[item] / group.weight;
        if (times * group.weight != weight[item] || times > group.units + 1 ||
            dopt_compare_products(times, group.value, 1, value[item]))
            break;
        group.has_multiples |= times > 1;
        group.units += times * dopt_core_available(core, which, item);
    }
    core->counts_items &= !group.has_multiples;
    side->next += group.size;
    side->group = (uint32_t)core->group_count;
    side->left = dopt_min(group.units, core->proximity);
    side->chunk = 1;
    core->groups[core->group_count++] = group;
    return true;
}
