/* The main loop of the expanding core. */
#include "knapsack/core/core.h"

#include "base/arithmetic.h"
#include "base/memory.h"

/* A step of the table handles this many cells in the time that a merge takes for one state. */
#define CELLS_PER_STATE 64

/* Take the next 1, 2, 4, ... units of the side's group into the core. Returns whether there were
 * any. */
static bool extend(dopt_core *core, int which)
{
    dopt_side *side = &core->sides[which];
    if (side->left == 0 && !dopt_core_open_group(core, which))
        return false;
    const dopt_group *group = &core->groups[side->group];
    int64_t offered = side->chunk - 1;
    int64_t useful = dopt_max(0, dopt_core_useful(core, group, offered + side->left) - offered);
    int64_t units = dopt_min(side->chunk, useful);
    dopt_core_withdraw(core, group, side->left - (useful - units));
    side->left = useful - units;
    side->chunk += units;

    bool fruitful = false;
    if (units > 0 && !dopt_core_step(core, side->group, units, &fruitful))
        return false;
    /* If these units gave nothing new, more of them cannot. */
    if (!fruitful) {
        core->groups[side->group].barren = offered == 0 && units == 1;
        dopt_core_withdraw(core, group, side->left);
        side->left = 0;
    }
    return true;
}

/* When next to try each costlier aid, in states merged. An aid is tried once the search has cost
 * about as much as the aid will, and again after it has cost several times more. */
typedef struct {
    size_t patience, effort, work;
    size_t pairing, dividing, pricing;
    int64_t divided_at, priced_at; /* targets: the bounds change only when the target does */
} schedule;

static void assist(dopt_core *core, schedule *when)
{
    dopt_run *run = core->run;
    size_t work = when->work, patience = when->patience;
    dopt_core_complete_side(core, DOPT_ADD);
    dopt_core_complete_side(core, DOPT_REMOVE);
    size_t items = core->sides[DOPT_ADD].count + core->sides[DOPT_REMOVE].count;
    if (when->divided_at == DOPT_NO_SCORE) {
        /* Where the lattice is coarse, its bound ends the pairing at the first plan to reach it. */
        dopt_free_items free_items = dopt_core_free_items(core);
        dopt_core_divide(core, &free_items);
        when->divided_at = run->search->target;
        if (dopt_run_closed(run))
            return;
    }
    dopt_core_pair(core, work > 64 * items ? work / 128 : 0);
    when->pairing = 2 * work + patience * items;
    if (dopt_run_closed(run))
        return;
    bool divide = work >= when->dividing && run->search->target > when->divided_at;
    bool price = work >= when->pricing + patience * items && run->search->target > when->priced_at;
    if (!divide && !price)
        return;
    dopt_free_items free_items = dopt_core_free_items(core);
    dopt_core_divide(core, &free_items);
    when->divided_at = run->search->target;
    when->dividing = 4 * work;
    if (!price || dopt_run_closed(run))
        return;
    dopt_core_price_pieces(core, &free_items);
    when->priced_at = run->search->target;
    when->pricing = 8 * work + 16 * patience * items;
    if (!dopt_run_closed(run) && core->branches && !when->effort)
        dopt_core_try_cheapest(core, &free_items, patience, 8 * work + 4096);
}

static void expand(dopt_core *core, schedule when, dopt_knapsack_counters *counters)
{
    dopt_run *run = core->run;
    for (int which = DOPT_ADD; core->state_count && !dopt_run_closed(run); which = !which) {
        bool extended = extend(core, which) || (run->status == DOPT_OK && extend(core, !which));
        if (run->status != DOPT_OK)
            return;
        if (!extended) {
            dopt_core_settle(core);
            break;
        }
        counters->steps++;
        counters->states += (int64_t)core->state_count;
        counters->peak_states = dopt_max(counters->peak_states, (int64_t)core->state_count);
        size_t cells = (size_t)(core->table.high - core->table.low);
        when.work += (core->table.steps ? cells / CELLS_PER_STATE : core->state_count) + 8;
        bool spent = when.effort && when.work > when.effort;
        if ((spent || when.work >= when.pairing) && !dopt_core_settle(core))
            return;
        if (when.work >= when.pairing && core->state_count && !dopt_run_closed(run))
            assist(core, &when);
        if (spent)
            return;
        dopt_core_drop_branches(core);
        dopt_run_prune_by_gap(run, 0.25);
    }
    if (run->status == DOPT_OK)
        dopt_run_close(run);
}

void dopt_core_search(dopt_run *run, const dopt_knapsack *problem, size_t patience, size_t effort,
                      int64_t *x, dopt_knapsack_counters *counters)
{
    size_t count = problem->count;
    dopt_core core = {.run = run,
                      .problem = problem,
                      .x = x,
                      .spacing = 1,
                      .counts_pieces = true,
                      .table.least_states = 1 + 128 * patience,
                      .tree_limit = patience << 12};
    dopt_entry *block =
        dopt_alloc(run, count + 1, 3 * sizeof(dopt_entry) + 3 * sizeof(int64_t) + 1);
    if (!block)
        return;
    core.sides[DOPT_ADD].entries = block;
    core.sides[DOPT_REMOVE].entries = block + count;
    core.spare = block + 2 * count;
    core.greedy = (int64_t *)(block + 3 * count + 1);
    core.mass = core.greedy + count;
    core.keys = core.mass + count;
    core.flags = (uint8_t *)(core.keys + count);

    bool crowded = dopt_core_split(&core);
    dopt_state greedy = {-core.room, core.greedy_value, .node = DOPT_NO_HANDLE};
    dopt_run_tighten(run, dopt_add_floor(greedy.value, core.prices[0].bound));
    dopt_core_offer(&core, greedy);
    if (crowded && dopt_run_tick(run, 2 * count) &&
        DOPT_RESERVE(run, core.states, core.state_capacity, 3)) {
        core.states[core.state_count++] = greedy;
        schedule when = {.patience = patience,
                         .effort = effort,
                         .pairing = patience * (96 + count / 32),
                         .pricing = 512 * patience,
                         .divided_at = DOPT_NO_SCORE,
                         .priced_at = DOPT_NO_SCORE};
        expand(&core, when, counters);
    }
    dopt_core_write(&core);

    dopt_free(run, block);
    dopt_free(run, core.states);
    dopt_free(run, core.merged);
    dopt_free(run, core.table.cells);
    dopt_free(run, core.groups);
    dopt_free(run, core.steps);
    dopt_plan_tree_release(run, &core.tree);
}

void dopt_knapsack_solve(dopt_run *run, const dopt_knapsack *problem, size_t patience, int64_t *x,
                         dopt_knapsack_counters *counters)
{
    dopt_core_search(run, problem, patience, 0, x, counters);
}
