#include "knapsack/dantzig.h"

#include <assert.h>

#include "base/arithmetic.h"

#define REMEMBERED_CUTS 32

/* Move the keys below `limit` to the front, without branches. Returns how many there are. */
static size_t partition(dopt_entry *entries, size_t count, int64_t limit, const int64_t *weight,
                        int64_t *total)
{
    size_t below = 0;
    int64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        dopt_entry entry = entries[i];
        int64_t less = entry.key < limit;
        entries[i] = entries[below];
        entries[below] = entry;
        below += (size_t)less;
        sum += weight[entry.item] & -less;
    }
    *total = sum;
    return below;
}

/* The median of three keys, drawn at random so that no order of the input is slow. */
static int64_t choose_pivot(const dopt_entry *entries, size_t count, uint64_t *seed)
{
    int64_t keys[3];
    for (int i = 0; i < 3; i++) {
        *seed = *seed * UINT64_C(6364136223846793005) + 1;
        keys[i] = entries[(*seed >> 32) * count >> 32].key;
    }
    return dopt_max(dopt_min(keys[0], keys[1]), dopt_min(dopt_max(keys[0], keys[1]), keys[2]));
}

#ifndef NDEBUG
/* Whether no key before `cut` is greater than a key from there on. */
static bool is_partitioned(const dopt_entry *entries, size_t count, size_t cut)
{
    int64_t greatest = INT64_MIN;
    for (size_t i = 0; i < count; i++) {
        if (i < cut)
            greatest = dopt_max(greatest, entries[i].key);
        else if (entries[i].key < greatest)
            return false;
    }
    return true;
}

static bool break_audit(dopt_break at, const dopt_entry *entries, size_t count,
                        const int64_t *weight)
{
    return at.first <= at.position && at.position <= at.last && at.last <= count &&
           (at.position == count || weight[entries[at.position].item] > at.room) &&
           is_partitioned(entries, count, at.first) &&
           is_partitioned(entries, count, at.position) &&
           is_partitioned(entries, count, at.position + 1) &&
           is_partitioned(entries, count, at.last);
}
#endif

dopt_break dopt_dantzig_break(dopt_entry *entries, size_t count, const int64_t *weight,
                              int64_t capacity, size_t reach)
{
    size_t low = 0, high = count, cuts[REMEMBERED_CUTS], cut_count = 0;
    uint64_t seed = count;
    size_t equal = 1;
    while (equal < count && entries[equal].key == entries[0].key)
        equal++;
    while (high - low > 1 && equal < count) {
        int64_t pivot = choose_pivot(entries + low, high - low, &seed), total;
        size_t cut = low + partition(entries + low, high - low, pivot, weight, &total);
        /* If the pivot is the least key, split off the keys that equal it, or the range would
         * not shrink. */
        bool tied = cut == low;
        if (tied)
            cut += partition(entries + low, high - low, pivot + 1, weight, &total);
        if (cut_count < REMEMBERED_CUTS)
            cuts[cut_count++] = cut;
        if (total <= capacity) {
            capacity -= total;
            low = cut;
            continue;
        }
        high = cut;
        if (tied)
            break;
    }
    /* The keys in [low, high) are equal, so a cut may go anywhere among them. */
    dopt_break found = {low, capacity, 0, count};
    for (; found.position < high && weight[entries[found.position].item] <= found.room;
         found.position++)
        found.room -= weight[entries[found.position].item];
    if (low + reach <= found.position)
        found.first = found.position - reach;
    if (found.position + reach <= high)
        found.last = found.position + reach;
    for (size_t i = 0; i < cut_count; i++) {
        if (cuts[i] > found.first && cuts[i] + reach <= found.position)
            found.first = cuts[i];
        if (cuts[i] < found.last && cuts[i] >= found.position + reach)
            found.last = cuts[i];
    }
    assert(break_audit(found, entries, count, weight));
    return found;
}
