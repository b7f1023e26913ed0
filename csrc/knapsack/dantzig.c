#include "knapsack/dantzig.h"

#include "base/arithmetic.h"

#define REMEMBERED_CUTS 32

/* Move the keys below `limit` to the front, without branches. Returns how many there are. */
static size_t partition(dopt_entry *entries, size_t count, int64_t limit, const int64_t *mass,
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
        sum += mass[entry.item] & -less;
    }
    *total = sum;
    return below;
}

static int64_t choose_pivot(const dopt_entry *entries, size_t count, uint64_t *seed)
{
    int64_t keys[3];
    for (int i = 0; i < 3; i++) {
        *seed = *seed * UINT64_C(6364136223846793005) + 1;
        keys[i] = entries[(*seed >> 32) * count >> 32].key;
    }
    return dopt_max(dopt_min(keys[0], keys[1]), dopt_min(dopt_max(keys[0], keys[1]), keys[2]));
}

dopt_break dopt_dantzig_break(dopt_entry *entries, size_t count, const int64_t *mass,
                              int64_t capacity, size_t reach)
{
    size_t low = 0, high = count, cuts[REMEMBERED_CUTS], cut_count = 0;
    uint64_t seed = count;
    size_t equal = 1;
    while (equal < count && entries[equal].key == entries[0].key)
        equal++;
    while (high - low > 1 && equal < count) {
        int64_t pivot = choose_pivot(entries + low, high - low, &seed), total;
        size_t cut = low + partition(entries + low, high - low, pivot, mass, &total);
        bool level = cut == low; /* the pivot is the least key: split off its equals */
        if (level)
            cut += partition(entries + low, high - low, pivot + 1, mass, &total);
        if (cut_count < REMEMBERED_CUTS)
            cuts[cut_count++] = cut;
        if (total <= capacity) {
            capacity -= total;
            low = cut;
            continue;
        }
        high = cut;
        if (level)
            break;
    }
    /* The keys in [low, high) are equal, so a cut may go anywhere among them. */
    dopt_break found = {low, capacity, 0, count};
    for (; found.position < high && mass[entries[found.position].item] <= found.room;
         found.position++)
        found.room -= mass[entries[found.position].item];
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
    return found;
}
