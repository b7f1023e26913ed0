/* One step of the dynamic program: merge the states with copies that take a change, and keep
 * those that are undominated and can still reach the target. */
#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/simd.h"
#include "knapsack/core/core.h"

/* States handled between two reports of work. */
#define SLICE 16384

/* Apply a change to a state. Adding the masks sets a bit that was clear, so every field can be
 * added. */
static inline void shift(dopt_state *restrict to, const dopt_state *from, const dopt_state *change)
{
    /* This goes word by word, because a copy of the whole struct passes through the stack and
     * stalls there. */
    for (size_t at = 0; at < sizeof *to; at += sizeof(uint64_t)) {
        uint64_t word, more;
        memcpy(&word, (const char *)from + at, sizeof word);
        memcpy(&more, (const char *)change + at, sizeof more);
        word += more;
        memcpy((char *)to + at, &word, sizeof word);
    }
}

/* Merge two copies of the states, each shifted by one of the changes, of which the first is the
 * lighter. A state is dropped if an earlier one has at least its value. The loop has no
 * branches, since they would be unpredictable. Returns the end of the output, or NULL if the run
 * stops. */
DOPT_KERNEL dopt_state *merge_kernel(dopt_core *core, const dopt_state *changes)
{
    const dopt_state *light = core->states, *heavy = light;
    const dopt_state pair[2] = {changes[0], changes[1]};
    dopt_state *out = core->merged, *end = core->states + core->state_count;
    int64_t distance = pair[1].excess - pair[0].excess, best = INT64_MIN;
    /* The lighter stream always ends first, and then waits at these sentinels. */
    end[0].excess = end[1].excess = INT64_MAX;
    /* Each stream's next weight is loaded a turn early, so no comparison waits for memory. */
    int64_t lighter = light->excess - distance, heavier = heavy->excess;
    for (size_t left = 2 * core->state_count, count; left; left -= count) {
        count = left < SLICE ? left : SLICE;
        for (size_t i = 0; i < count; i++) {
            size_t second = lighter > heavier;
            int64_t mask = -(int64_t)second;
            ptrdiff_t offset = ((const char *)heavy - (const char *)light) & mask;
            const dopt_state *from = (const dopt_state *)((const char *)light + offset);
            int64_t value = from->value + pair[second].value;
            lighter ^= (lighter ^ (light[1].excess - distance)) & ~mask;
            heavier ^= (heavier ^ heavy[1].excess) & mask;
            shift(out, from, &pair[second]);
            out += value > best;
            best = dopt_max(best, value);
            heavy += second;
            light += 1 - second;
        }
        if (!dopt_run_tick(core->run, count + 4))
            return NULL;
    }
    return out;
}
DOPT_DISPATCH(dopt_state *, merge, (dopt_core * core, const dopt_state *changes), (core, changes))

/* The bounds that a state must pass, where surplus = value - target. The first is the linear
 * relaxation, whose slope is the efficiency of the next item to add or to remove. The second is
 * the cardinality bound, which applies once only one branch is left.
 *
 *     surplus + order_error >= slope * excess
 *     surplus >= per_weight * excess + per_item * cardinality + rest */
typedef struct {
    int64_t target;
    double slope, order_error;
    double per_weight, per_item, rest;
    uint64_t masks; /* of the states kept */
} state_filter;

/* Keep the states of a range that pass the bounds. Of two states with the same weight the second
 * is worth more, so the first is dropped too. */
static inline dopt_state *filter_states(state_filter *shared, dopt_state *out,
                                        const dopt_state *state, const dopt_state *end,
                                        bool by_cardinality)
{
    state_filter filter = *shared;
    for (; state < end; state++) {
        double surplus = (double)(state->value - filter.target), excess = (double)state->excess;
        bool keep = (state->excess != state[1].excess) &
                    (surplus + filter.order_error >= filter.slope * excess);
        if (by_cardinality)
            keep &= surplus >= filter.per_weight * excess +
                                   filter.per_item * (int32_t)state->cardinality + filter.rest;
        filter.masks |= state->mask & -(uint64_t)keep;
        *out = *state;
        out += keep;
    }
    shared->masks = filter.masks;
    return out;
}

static void add_cardinality_bound(const dopt_core *core, state_filter *filter)
{
    const dopt_relaxation *relaxation = &core->relaxations[1];
    const dopt_state *first = core->states, *last = first + core->state_count - 1;
    double excess = dopt_fmax(fabs((double)first->excess), fabs((double)last->excess));
    double surplus = dopt_fmax(fabs((double)(first->value - filter->target)),
                               fabs((double)(last->value - filter->target)));
    filter->per_weight = relaxation->per_weight;
    filter->per_item = relaxation->per_item;
    /* The term in the cardinality needs no margin of its own: it decides a test only where it is
     * about as large as the other terms. */
    filter->rest =
        -relaxation->per_item * (double)relaxation->cardinality - relaxation->gain -
        relaxation->slack -
        DOPT_MARGIN * (surplus + relaxation->per_weight * excess + fabs(relaxation->per_item));
}

/* Drop the states that cannot reach the target, and collect the masks of the others. */
static bool prune(dopt_core *core, uint64_t *masks)
{
    double slopes[2] = {dopt_core_slope(core, DOPT_ADD), dopt_core_slope(core, DOPT_REMOVE)};
    state_filter filter = {.target = dopt_core_target(core), .order_error = core->order_error};
    bool by_cardinality = core->branches == 1 && core->counts_items && core->state_count;
    if (by_cardinality)
        add_cardinality_bound(core, &filter);
    dopt_state *out = core->states, *state = out;
    dopt_state *ends[2] = {out + dopt_core_count_within(core, 0), out + core->state_count};
    ends[1]->excess = INT64_MAX;
    for (int side = DOPT_ADD; side <= DOPT_REMOVE; side++) {
        filter.slope = slopes[side];
        while (state < ends[side]) {
            size_t count = (size_t)dopt_min(SLICE, ends[side] - state);
            out = by_cardinality ? filter_states(&filter, out, state, state + count, true)
                                 : filter_states(&filter, out, state, state + count, false);
            state += count;
            if (!dopt_run_tick(core->run, count))
                return false;
        }
    }
    core->state_count = (size_t)(out - core->states);
    *masks = filter.masks;
    return true;
}

/* The masks are full after 64 steps. Move them into the plan tree, and clear them. */
static bool archive_masks(dopt_core *core)
{
    dopt_core_write(core);
    if (core->tree.count > core->tree_limit) {
        if (!dopt_plan_tree_collect(core->run, &core->tree, &core->states[0].node,
                                    core->state_count, sizeof *core->states))
            return false;
        core->tree_limit = 2 * core->tree.count + core->state_count;
    }
    uint32_t block = (uint32_t)(core->step_count / DOPT_STEPS_PER_MASK - 1);
    for (size_t i = 0; i < core->state_count; i++) {
        dopt_state *state = &core->states[i];
        if (state->mask == 0)
            continue;
        state->node =
            dopt_plan_tree_add(core->run, &core->tree, state->node, block, (int64_t)state->mask);
        state->mask = 0;
        if (state->node == DOPT_NO_HANDLE || !dopt_run_tick(core->run, 2))
            return false;
    }
    return true;
}

/* The number of states whose excess is at most `excess`. */
size_t dopt_core_count_within(const dopt_core *core, int64_t excess)
{
    const dopt_state *first = core->states;
    size_t count = core->state_count;
    if (count == 0)
        return 0;
    for (; count > 1; count -= count / 2)
        first += first[count / 2].excess <= excess ? count / 2 : 0;
    return (size_t)(first - core->states) + (first->excess <= excess);
}

/* Make the merged states, up to `end`, the current ones. Returns false if `end` is NULL. */
static bool swap_lists(dopt_core *core, const dopt_state *end)
{
    if (!end)
        return false;
    dopt_state *old = core->states;
    size_t old_capacity = core->state_capacity;
    core->state_count = (size_t)(end - core->merged);
    core->states = core->merged;
    core->state_capacity = core->merged_capacity;
    core->merged = old;
    core->merged_capacity = old_capacity;
    return true;
}

/* Offer the best feasible state as the incumbent, and then prune against the new target. */
static bool offer_and_prune(dopt_core *core, uint64_t *masks)
{
    size_t feasible = dopt_core_count_within(core, 0);
    if (feasible)
        dopt_core_offer(core, core->states[feasible - 1]);
    if (!prune(core, masks))
        return false;
    assert(dopt_core_audit(core));
    return core->step_count % DOPT_STEPS_PER_MASK || !core->state_count || archive_masks(core);
}

/* Bring the states and the incumbent up to date with the steps that the table has taken. */
bool dopt_core_flush_table(dopt_core *core)
{
    uint64_t masks;
    return !core->table.steps ||
           (swap_lists(core, dopt_dense_close(core)) && offer_and_prune(core, &masks));
}

/* Let every state change `units` of a group. `survived` is set to false only if no state that
 * made the change was kept. */
bool dopt_core_step(dopt_core *core, uint32_t index, int64_t units, bool *survived)
{
    dopt_run *run = core->run;
    dopt_dense_table *table = &core->table;
    if (!DOPT_RESERVE(run, core->steps, core->step_capacity, core->step_count + 1))
        return false;
    const dopt_group *group = &core->groups[index];
    assert(0 < units && units <= group->units);
    int64_t change = group->side == DOPT_ADD ? units : -units;
    uint64_t bit = UINT64_C(1) << core->step_count % DOPT_STEPS_PER_MASK, masks;
    dopt_state changes[2] = {{0}}, *own = &changes[group->side == DOPT_ADD];
    *own = (dopt_state){change * group->weight, change * group->value, bit,
                        .cardinality = (uint32_t)change};
    core->steps[core->step_count++] = (dopt_step){index, units};

    if ((table->steps || dopt_dense_open(core)) && dopt_dense_step(core, own)) {
        *survived = true;
        bool full = table->steps == DOPT_DENSE_STEPS || core->step_count % DOPT_STEPS_PER_MASK == 0;
        return dopt_run_tick(run, (size_t)(table->high - table->low) / 4 + 16) &&
               (!full || dopt_core_flush_table(core));
    }
    /* The bounds already count this step's units as inside the core, so the table must be closed
     * without pruning. */
    if (run->status != DOPT_OK || (table->steps && !swap_lists(core, dopt_dense_close(core))) ||
        !DOPT_RESERVE(run, core->merged, core->merged_capacity, 2 * core->state_count + 2) ||
        !swap_lists(core, merge(core, changes)) || !offer_and_prune(core, &masks))
        return false;
    *survived = masks & bit;
    return true;
}
