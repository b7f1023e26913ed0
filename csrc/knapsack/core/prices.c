/* Bounds from prices on weight and on the number of items.
 *
 * The relaxation's optimum holds a fractional number of items, so every plan holds fewer or more.
 * Each of the two branches has a Lagrangian bound. On correlated data one branch is usually
 * empty, and the other's bound is tight. */
#include "base/arithmetic.h"
#include "knapsack/core/core.h"
#include "knapsack/dantzig.h"

#define MOST_ROUNDS 40

/* No less than what changing one copy on this side gains at these prices. */
double dopt_prices_gain(const dopt_prices *prices, int side, int64_t weight, int64_t value)
{
    double cost = prices->per_weight * (double)weight;
    double gain = (double)value - cost - prices->per_piece;
    return (side == DOPT_ADD ? gain : -gain) +
           DOPT_MARGIN * ((double)value + cost + fabs(prices->per_piece));
}

static double needed(const dopt_core *core)
{
    return (double)(dopt_core_target(core) - core->greedy_value) * (1 - DOPT_MARGIN);
}

static int64_t affordable(const dopt_prices *prices, double need, int side, int64_t weight,
                          int64_t value, int64_t units)
{
    double loss = -dopt_prices_gain(prices, side, weight, value), gap = prices->bound - need;
    if (loss * (double)units <= gap)
        return units;
    return loss > gap ? 0 : dopt_min(units, (int64_t)(gap / loss * (1 + DOPT_MARGIN)));
}

/* How many of `units` of the group an improving plan can change. */
int64_t dopt_core_useful(const dopt_core *core, const dopt_group *group, int64_t units)
{
    double need = needed(core);
    int64_t weight = group->weight, value = group->value, most = 0;
    units = affordable(&core->prices[0], need, group->side, weight, value, units);
    if (core->branches == 0 || group->mixed)
        return units;
    for (size_t i = 1; i <= core->branches; i++)
        most =
            dopt_max(most, affordable(&core->prices[i], need, group->side, weight, value, units));
    return most;
}

/* Note that these units are no longer outside the core. */
void dopt_core_withdraw(dopt_core *core, const dopt_group *group, int64_t units)
{
    for (size_t i = 1; i <= core->branches; i++) {
        double each = dopt_prices_gain(&core->prices[i], group->side, group->weight, group->value);
        core->prices[i].gain -= (double)units * dopt_fmax(0, each);
    }
}

static void add_free(const dopt_core *core, dopt_free_items *items, int side,
                     const dopt_entry *entries, size_t count)
{
    double need = needed(core);
    for (size_t i = 0; i < count; i++) {
        uint32_t item = entries[i].item;
        items->entries[items->count].item = item;
        /* The break item may be on both sides. */
        items->count += (side == DOPT_ADD || core->greedy[item] == core->problem->copies[item]) &&
                        affordable(&core->prices[0], need, side, core->problem->weight[item],
                                   core->problem->value[item], 1);
    }
}

dopt_free_items dopt_core_free_items(dopt_core *core)
{
    dopt_free_items items = {core->spare, 0, core->room};
    for (int which = DOPT_ADD; which <= DOPT_REMOVE; which++) {
        dopt_core_complete_side(core, which);
        add_free(core, &items, which, core->sides[which].entries, core->sides[which].count);
    }
    dopt_run_tick(core->run, 4 * items.count);
    return items;
}

/* Choose the best price of weight for prices->per_piece, and set the bound. Returns the bound's
 * derivative in per_piece. */
static double price_weight(dopt_core *core, const dopt_free_items *items, dopt_prices *prices)
{
    const dopt_knapsack *problem = core->problem;
    dopt_entry *entries = items->entries;
    int64_t capacity = items->room;
    for (size_t i = 0; i < items->count; i++) {
        uint32_t item = entries[i].item;
        double rate =
            ((double)problem->value[item] - prices->per_piece) / (double)problem->weight[item];
        entries[i].key = -dopt_key_of(dopt_fmax(rate, 0));
        capacity += problem->weight[item] * core->greedy[item];
    }
    dopt_break at = dopt_dantzig_break(entries, items->count, core->mass, capacity, 0);
    double pieces = 0, gain = 0;
    prices->per_weight = at.position < items->count ? dopt_number_of(-entries[at.position].key) : 0;
    if (prices->per_weight > 0)
        pieces = (double)at.room / (double)problem->weight[entries[at.position].item];
    for (size_t i = 0; i < items->count; i++) {
        uint32_t item = entries[i].item;
        int64_t weight = problem->weight[item], value = problem->value[item];
        int64_t held = core->greedy[item], copies = problem->copies[item];
        pieces += (double)((i < at.position && entries[i].key ? copies : 0) - held);
        gain += (double)(copies - held) *
                    dopt_fmax(0, dopt_prices_gain(prices, DOPT_ADD, weight, value)) +
                (double)held * dopt_fmax(0, dopt_prices_gain(prices, DOPT_REMOVE, weight, value));
    }
    double paid = prices->per_weight * (double)items->room;
    double counted = prices->per_piece * (double)prices->pieces;
    prices->slack = DOPT_MARGIN * (gain * (double)items->count + paid + fabs(counted));
    prices->bound = paid + counted + gain + prices->slack;
    dopt_run_tick(core->run, 8 * items->count);
    return (double)prices->pieces - pieces;
}

/* Minimise the bound, which is convex in the price of a piece, by intersecting tangents. */
static dopt_prices price_branch(dopt_core *core, const dopt_free_items *items, dopt_prices near,
                                double near_slope, double guess)
{
    dopt_prices best = near, far = near, trial = near;
    double far_slope = 0, need = needed(core);
    bool bracketed = false;
    trial.per_piece = guess;
    for (int round = 0; round < MOST_ROUNDS && core->run->status == DOPT_OK; round++) {
        double slope = price_weight(core, items, &trial);
        if (trial.bound < best.bound)
            best = trial;
        if (best.bound < need || slope == 0)
            break;
        if ((slope > 0) == (near_slope > 0)) {
            near = trial;
            near_slope = slope;
        } else {
            far = trial;
            far_slope = slope;
            bracketed = true;
        }
        if (!bracketed) {
            trial.per_piece *= 4;
            continue;
        }
        double step = (far.bound - near.bound - far_slope * (far.per_piece - near.per_piece)) /
                      (near_slope - far_slope);
        double lowest = near.bound + near_slope * step;
        if (floor(best.bound) <= lowest || best.bound - lowest < 1e-9 * best.bound + 2 * best.slack)
            break;
        trial.per_piece = near.per_piece + step;
    }
    return best;
}

/* The gain of what is still outside the core. */
static double outside_gain(const dopt_core *core, const dopt_prices *prices)
{
    double gain = 0;
    for (int which = DOPT_ADD; which <= DOPT_REMOVE; which++) {
        const dopt_side *side = &core->sides[which];
        if (side->left > 0) {
            const dopt_group *group = &core->groups[side->group];
            gain += (double)side->left *
                    dopt_fmax(0, dopt_prices_gain(prices, which, group->weight, group->value));
        }
        for (size_t i = side->next; i < side->count; i++) {
            uint32_t item = side->entries[i].item;
            double each = dopt_prices_gain(prices, which, core->problem->weight[item],
                                           core->problem->value[item]);
            gain += (double)dopt_core_available(core, which, item) * dopt_fmax(0, each);
        }
    }
    return gain;
}

/* Report that no improving plan gains more than this over the greedy plan. */
void dopt_core_tighten(dopt_core *core, double gain)
{
    int64_t gained = dopt_add_floor(0, dopt_fmax(gain, 0));
    gained = dopt_min(gained - gained % core->spacing, DOPT_NO_BOUND - core->greedy_value);
    dopt_run_tighten_pruned(core->run, core->greedy_value + gained);
}

void dopt_core_drop_branches(dopt_core *core)
{
    if (core->branches < 2)
        return;
    double need = needed(core);
    if (core->prices[1].bound < need)
        core->prices[1] = core->prices[2];
    else if (core->prices[2].bound >= need)
        return;
    core->branches = 1;
}

void dopt_core_price_pieces(dopt_core *core, const dopt_free_items *items)
{
    double pieces = 0;
    for (size_t i = 0; i < items->count; i++)
        pieces += (double)core->problem->copies[items->entries[i].item];
    dopt_prices plain = {0};
    double fraction = -price_weight(core, items, &plain);
    dopt_core_tighten(core, plain.bound);
    core->counts_pieces &= pieces < INT32_MAX;
    if (dopt_run_closed(core->run) || fraction <= 0 || fraction >= 1)
        return;

    double guess = dopt_fmax(plain.bound / fraction / 4, 1);
    core->prices[1] = price_branch(core, items, plain, -fraction, guess);
    plain.pieces = 1;
    core->prices[2] = price_branch(core, items, plain, 1 - fraction, -guess);
    core->branches = 2;
    for (size_t i = 1; i <= 2; i++) {
        dopt_prices *prices = &core->prices[i];
        prices->gain = outside_gain(core, prices);
        prices->slack = DOPT_MARGIN * prices->gain * (double)(core->problem->count + 128);
    }
    dopt_core_tighten(core, dopt_fmax(core->prices[1].bound, core->prices[2].bound));
    dopt_core_drop_branches(core);
}
