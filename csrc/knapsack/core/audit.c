/* The invariants of the expanding core, for assertions. */
#include "base/arithmetic.h"
#include "knapsack/core/core.h"

/* Take back the steps that a mask records for one block. */
static void undo_steps(const dopt_core *core, size_t block, uint64_t mask, dopt_state *state)
{
    for (; mask; mask &= mask - 1) {
        dopt_step step = core->steps[block * DOPT_STEPS_PER_MASK + dopt_lowest_bit(mask)];
        const dopt_group *group = &core->groups[step.group];
        int64_t change = group->side == DOPT_ADD ? step.units : -step.units;
        state->excess -= change * group->weight;
        state->value -= change * group->value;
        state->cardinality -= (uint32_t)change;
    }
}

/* Whether taking back all of a state's recorded steps leads to the greedy plan. */
static bool matches_its_steps(const dopt_core *core, dopt_state state)
{
    undo_steps(core, (core->step_count - 1) / DOPT_STEPS_PER_MASK, state.mask, &state);
    for (uint32_t node = state.node; node != DOPT_NO_HANDLE;) {
        dopt_decision decision = core->tree.nodes[node];
        undo_steps(core, decision.stage, (uint64_t)decision.choice, &state);
        node = decision.parent;
    }
    return state.excess == -core->room && state.value == core->greedy_value && !state.cardinality;
}

/* After a step has been pruned, the states rise strictly in weight and in value, so that none
 * dominates another. Tracing every state would be slow, so only the middle one is traced. */
bool dopt_core_audit(const dopt_core *core)
{
    for (const dopt_side *side = core->sides; side < core->sides + 2; side++)
        if (side->next > side->sorted || side->sorted > side->count || side->left < 0)
            return false;
    const dopt_state *states = core->states;
    for (size_t i = 1; i < core->state_count; i++)
        if (states[i].excess <= states[i - 1].excess || states[i].value <= states[i - 1].value)
            return false;
    return !core->state_count || matches_its_steps(core, states[core->state_count / 2]);
}

/* Whether x is a feasible plan of this value. */
bool dopt_core_plan_audit(const dopt_core *core, int64_t value)
{
    const dopt_knapsack *problem = core->problem;
    int64_t room = problem->capacity;
    for (size_t i = 0; i < problem->count; i++) {
        if (core->x[i] < 0 || core->x[i] > problem->copies[i])
            return false;
        room -= core->x[i] * problem->weight[i];
        value -= core->x[i] * problem->value[i];
    }
    return room >= 0 && value == 0;
}
