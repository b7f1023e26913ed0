#include "base/plan_set.h"

#include "base/memory.h"
#include "base/random.h"

static bool grow(dopt_run *run, dopt_plan_set *set)
{
    size_t count = set->slot_count ? 2 * set->slot_count : 256;
    if (set->count >= UINT32_MAX / 4)
        return dopt_run_stop(run, DOPT_MEMORY_LIMIT);
    uint64_t *slots = dopt_alloc_zeros(run, count, sizeof *slots);
    if (!slots)
        return false;
    for (size_t k = 0; k < set->slot_count; k++) {
        size_t place = (size_t)(set->slots[k] >> 32) & (count - 1);
        while (set->slots[k] && slots[place])
            place = (place + 1) & (count - 1);
        slots[place] |= set->slots[k];
    }
    dopt_free(run, set->slots);
    set->slots = slots, set->slot_count = count;
    return true;
}

bool dopt_plan_set_add(dopt_run *run, dopt_plan_set *set, const int64_t *plan)
{
    size_t length = set->length;
    if ((2 * set->count >= set->slot_count && !grow(run, set)) ||
        !DOPT_RESERVE(run, set->plans, set->plan_room, (set->count + 1) * length + 1))
        return false;
    uint32_t *copy = set->plans + set->count * length;
    uint64_t state = 0;
    for (size_t k = 0; k < length; k++)
        state = (state ^ (copy[k] = (uint32_t)plan[k])) * UINT64_C(0x9E3779B97F4A7C15) +
                (state >> 40) + 1;
    uint64_t hash = dopt_random_bits(&state) >> 32;
    size_t place = (size_t)hash & (set->slot_count - 1);
    for (; set->slots[place]; place = (place + 1) & (set->slot_count - 1))
        if (set->slots[place] >> 32 == hash &&
            !memcmp(copy, set->plans + ((set->slots[place] & UINT32_MAX) - 1) * length,
                    length * sizeof *copy))
            return false;
    set->slots[place] = hash << 32 | ++set->count;
    return true;
}

void dopt_plan_set_release(dopt_run *run, dopt_plan_set *set)
{
    dopt_free(run, set->plans);
    dopt_free(run, set->slots);
}
