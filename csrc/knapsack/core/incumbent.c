/* Finding good plans early, and writing the best one out. */
#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/sort.h"
#include "knapsack/core/core.h"

/* The restricted problem takes this many items besides those whose reduced cost is about 0. */
#define EXTRA_ITEMS 24

/* Its search does not poll, so it must be short. */
#define MOST_EFFORT 1000000

/* Make a state the incumbent if `value`, which may include items outside the core, is better. */
static bool record(dopt_core *core, dopt_state state, int64_t value)
{
    if (value <= core->run->search->incumbent)
        return false;
    dopt_run_improve(core->run, value);
    core->unwritten = true;
    core->best = state;
    core->best_changes[0] = core->best_changes[1] = 0;
    return true;
}

void dopt_core_offer(dopt_core *core, dopt_state state)
{
    record(core, state, state.value);
}

/* Pairing: combine a change to two items outside the core with the best state that leaves room
 * for it. */
static void pair(dopt_core *core, uint32_t first, int64_t first_change, uint32_t second,
                 int64_t second_change)
{
    const int64_t *weight = core->problem->weight, *value = core->problem->value;
    size_t within = dopt_core_count_within(core, -first_change * weight[first] -
                                                     second_change * weight[second]);
    if (!within)
        return;
    dopt_state state = core->states[within - 1];
    if (!record(core, state,
                state.value + first_change * value[first] + second_change * value[second]))
        return;
    core->best_items[0] = first;
    core->best_items[1] = second;
    core->best_changes[0] = first_change;
    core->best_changes[1] = second_change;
}

/* Try each single item outside the core, then about `effort` swaps of one for another. */
void dopt_core_pair(dopt_core *core, size_t effort)
{
    dopt_run *run = core->run;
    for (int which = DOPT_ADD; which <= DOPT_REMOVE; which++) {
        const dopt_side *side = &core->sides[which];
        for (size_t i = side->next; i < side->count; i++) {
            uint32_t item = side->entries[i].item;
            pair(core, item, which == DOPT_ADD ? 1 : -1, item, 0);
            if (dopt_run_closed(run) || !dopt_run_tick(run, 8))
                return;
        }
    }
    const dopt_side *add = &core->sides[DOPT_ADD], *remove = &core->sides[DOPT_REMOVE];
    size_t adds = add->count - add->next, removes = remove->count - remove->next;
    if (!adds || !removes)
        return;
    size_t stride = adds * removes / (effort + 1) + 1;
    for (size_t swap = core->step_count % stride; swap < adds * removes; swap += stride) {
        pair(core, add->entries[add->next + swap / removes].item, 1,
             remove->entries[remove->next + swap % removes].item, -1);
        if (dopt_run_closed(run) || !dopt_run_tick(run, 8))
            return;
    }
}

/* Solve the problem restricted to the items of the least reduced cost in the better branch, with
 * the others fixed as that relaxation has them. The core grows by efficiency, and would come to
 * these items late. */
void dopt_core_solve_restricted(dopt_core *core, const dopt_free_items *items, size_t patience,
                                size_t effort)
{
    const dopt_knapsack *problem = core->problem;
    const dopt_relaxation *relaxation =
        &core->relaxations[1 + (core->branches == 2 &&
                                core->relaxations[2].bound > core->relaxations[1].bound)];
    dopt_entry *entries = items->entries;
    size_t count = EXTRA_ITEMS, above;
    for (size_t i = 0; i < items->count; i++) {
        uint32_t item = entries[i].item;
        double gain =
            dopt_reduced_profit(relaxation, DOPT_ADD, problem->weight[item], problem->value[item]);
        entries[i] = (dopt_entry){dopt_key_of(fabs(gain)), gain > 0, item};
        count += fabs(gain) < 0.5;
    }
    int64_t *block =
        2 * count < items->count ? dopt_alloc(core->run, items->count, 4 * sizeof *block) : NULL;
    if (!block)
        return;
    int64_t last_key = dopt_select(&entries->key, items->count, 2, items->count - count, &above);
    int64_t *value = block, *weight = value + items->count, *copies = weight + items->count,
            *x = copies + items->count;
    dopt_knapsack small = {0, value, weight, copies, core->room};
    int64_t rest = core->greedy_value;
    for (size_t i = 0; i < items->count; i++) {
        uint32_t item = entries[i].item;
        int64_t change = (entries[i].key > last_key && entries[i].tie ? problem->copies[item] : 0) -
                         core->greedy[item];
        small.capacity -= change * problem->weight[item];
        rest += change * problem->value[item];
    }
    for (size_t i = 0; i < items->count && small.capacity >= 0; i++) {
        uint32_t item = entries[i].item;
        value[small.count] = problem->value[item];
        weight[small.count] = problem->weight[item];
        copies[small.count] =
            dopt_min(problem->copies[item], small.capacity / problem->weight[item]);
        small.count += entries[i].key <= last_key;
    }
    dopt_search nearby = dopt_search_blank();
    dopt_run child = dopt_run_fork(core->run, &nearby);
    dopt_knapsack_counters counters = {0};
    dopt_run_improve(&child, core->run->search->incumbent - rest);
    dopt_run_tighten(&child, dopt_min(core->run->search->bound, DOPT_NO_BOUND - 1) - rest);
    if (small.count)
        dopt_core_search(&child, &small, patience, (size_t)dopt_min((int64_t)effort, MOST_EFFORT),
                         x, &counters);
    dopt_run_join(core->run, &child);
    if (dopt_run_improve(core->run, nearby.incumbent + rest)) {
        core->unwritten = false;
        memcpy(core->x, core->greedy, problem->count * sizeof *core->x);
        for (size_t i = 0, next = 0; i < items->count; i++)
            core->x[entries[i].item] = entries[i].key <= last_key
                                           ? x[next++]
                                           : entries[i].tie * problem->copies[entries[i].item];
        assert(dopt_core_plan_audit(core, nearby.incumbent + rest));
    }
    dopt_free(core->run, block);
}

static void count_steps(dopt_core *core, size_t block, uint64_t mask)
{
    for (; mask; mask &= mask - 1) {
        dopt_step step = core->steps[block * DOPT_STEPS_PER_MASK + dopt_lowest_bit(mask)];
        core->groups[step.group].taken += step.units;
    }
}

/* Share the units taken from a group among its members. The heaviest goes first, because the
 * lighter ones can always make up the rest. */
static void share_out(dopt_core *core, dopt_group *group)
{
    for (size_t i = group->size; group->taken > 0;) {
        assert(i > 0);
        uint32_t item = group->members[--i].item;
        int64_t times = core->problem->weight[item] / group->weight;
        int64_t copies =
            dopt_min(group->taken / times, dopt_core_available(core, group->side, item));
        core->x[item] += group->side == DOPT_ADD ? copies : -copies;
        group->taken -= copies * times;
    }
}

/* Write the incumbent to x. This must happen before the masks are cleared or the plan tree is
 * collected, since either makes the saved state meaningless. */
void dopt_core_write(dopt_core *core)
{
    if (!core->unwritten)
        return;
    core->unwritten = false;
    memcpy(core->x, core->greedy, core->problem->count * sizeof *core->x);
    if (core->best.mask)
        count_steps(core, (core->step_count - 1) / DOPT_STEPS_PER_MASK, core->best.mask);
    for (uint32_t node = core->best.node; node != DOPT_NO_HANDLE;) {
        dopt_decision decision = core->tree.nodes[node];
        count_steps(core, decision.stage, (uint64_t)decision.choice);
        node = decision.parent;
    }
    for (size_t i = 0; i < core->group_count; i++)
        share_out(core, &core->groups[i]);
    for (int i = 0; i < 2; i++)
        if (core->best_changes[i])
            core->x[core->best_items[i]] += core->best_changes[i];
    assert(dopt_core_plan_audit(core, core->run->search->incumbent));
}
