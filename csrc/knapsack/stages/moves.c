/* The moves of a stage: their reduced costs, their range, and the list of those within the
 * budget. */
#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/sort.h"
#include "knapsack/stages/table.h"

/* The reduced cost of a move, rounded down so that fixing by it is safe. */
static double reduced_cost_of(const dopt_table *table, int64_t weight, int64_t value)
{
    double cost = table->multiplier * (double)weight;
    return cost - (double)value - DOPT_MARGIN * (fabs(cost) + fabs((double)value));
}

static inline dopt_move move_to(const dopt_table *table, uint32_t stage, int64_t option)
{
    const dopt_stages *problem = &table->problem;
    int64_t base = table->base[stage];
    int64_t weight =
        dopt_stages_weight(problem, stage, option) - dopt_stages_weight(problem, stage, base);
    int64_t value =
        dopt_stages_value(problem, stage, option) - dopt_stages_value(problem, stage, base);
    return (dopt_move){weight, value, option, reduced_cost_of(table, weight, value)};
}

double dopt_table_budget(const dopt_table *table, int64_t weight, int64_t value, int64_t threshold)
{
    double surplus = (double)(value - threshold),
           room = table->multiplier * (double)(table->high - weight);
    return surplus + room + table->gain + DOPT_MARGIN * (fabs(surplus) + fabs(room));
}

/* The least reduced cost of a stage's moves. Also finds the least value of its options. */
static double cheapest_move(const dopt_table *table, uint32_t stage, int64_t *least_value)
{
    const dopt_stages *problem = &table->problem;
    int64_t base = table->base[stage], last = dopt_stages_options(problem, stage) - 1;
    double cheapest = HUGE_VAL;
    if (!problem->starts) {
        /* Reduced costs are linear in the number of copies, so the least is at an end of the
         * range on one side of the base. */
        int64_t options[4] = {0, dopt_max(base - 1, 0), dopt_min(base + 1, last), last};
        for (int i = 0; i < 4; i++)
            if (options[i] != base)
                cheapest = dopt_fmin(cheapest, move_to(table, stage, options[i]).reduced_cost);
        *least_value = dopt_min(0, problem->value[stage] * last);
        return cheapest;
    }
    const int64_t *value = problem->value + problem->starts[stage];
    const int64_t *weight = problem->weight + problem->starts[stage];
    int64_t least = value[base];
    for (int64_t j = 0; j <= last; j++) {
        if (j != base)
            cheapest = dopt_fmin(
                cheapest, reduced_cost_of(table, weight[j] - weight[base], value[j] - value[base]));
        least = dopt_min(least, value[j]);
    }
    *least_value = least;
    return cheapest;
}

bool dopt_table_order(dopt_table *table)
{
    const dopt_stages *problem = &table->problem;
    table->order = dopt_alloc(table->run, problem->count, 2 * sizeof *table->order);
    if (!table->order)
        return false;
    table->low = problem->low;
    table->high = problem->high;
    for (uint32_t stage = 0; stage < problem->count; stage++) {
        int64_t least;
        double reduced_cost = cheapest_move(table, stage, &least);
        table->base_value += dopt_stages_value(problem, stage, table->base[stage]);
        table->base_weight += dopt_stages_weight(problem, stage, table->base[stage]);
        table->worst += least;
        table->gain += dopt_fmax(0, -reduced_cost);
        if (reduced_cost < HUGE_VAL)
            table->order[table->order_count++] = (dopt_entry){dopt_key_of(reduced_cost), 0, stage};
    }
    table->gain *= 1 + DOPT_MARGIN * (double)(problem->count + 1);
    dopt_sort(table->run, table->order, table->order + problem->count, table->order_count);
    return true;
}

/* How many copies of an item can be added (direction 1) or removed (-1) within the budget. */
static int64_t most_copies(const dopt_table *table, uint32_t stage, int64_t direction,
                           double budget)
{
    int64_t base = table->base[stage];
    int64_t most =
        dopt_min(direction > 0 ? table->problem.copies[stage] - base : base, table->proximity);
    if (most == 0)
        return 0;
    double each = move_to(table, stage, base + direction).reduced_cost;
    if (each <= 0 || each * (double)most <= budget)
        return most;
    return dopt_min(most, (int64_t)(dopt_fmax(budget, 0) / each * (1 + DOPT_MARGIN)));
}

static void include(dopt_move_range *range, dopt_move move, int64_t unit, int64_t *divisor)
{
    range->lightest = dopt_min(range->lightest, move.weight);
    range->heaviest = dopt_max(range->heaviest, move.weight);
    if (*divisor != 1)
        *divisor = dopt_gcd(unit, *divisor);
    if (move.weight == 0) {
        range->up = move.value > 0 ? HUGE_VAL : range->up;
        return;
    }
    double slope = (double)move.value / (double)move.weight;
    if (move.weight > 0)
        range->up = dopt_fmax(range->up, slope);
    else
        range->down = dopt_fmin(range->down, slope);
}

/* The range of a stage's moves within the budget. Their weights are also folded into the
 * greatest common divisor. */
dopt_move_range dopt_table_move_range(const dopt_table *table, uint32_t stage, double budget,
                                      int64_t *divisor)
{
    dopt_move_range range = {0, 0, 0, HUGE_VAL};
    int64_t base = table->base[stage];
    if (!table->problem.starts) {
        for (int64_t direction = -1; direction <= 1; direction += 2) {
            int64_t most = most_copies(table, stage, direction, budget);
            if (most)
                include(&range, move_to(table, stage, base + direction * most),
                        table->problem.weight[stage], divisor);
        }
        return range;
    }
    for (int64_t j = 0, end = dopt_stages_options(&table->problem, stage); j < end; j++) {
        dopt_move move = move_to(table, stage, j);
        if (j != base && move.reduced_cost <= budget)
            include(&range, move, move.weight, divisor);
    }
    return range;
}

/* Narrow an item's change of count to what the other levels can make up for. */
static void narrow(const dopt_table *table, const dopt_level *level, double budget, int64_t *least,
                   int64_t *most)
{
    double weight = (double)table->problem.weight[level->stage];
    const dopt_move_range *outer = &level[1].outer;
    /* How far over and under the limit the levels up to this one may leave the weight. Making up
     * for it loses at least the difference between the outer slopes and the multiplier. */
    double over = -(double)outer->lightest, under = HUGE_VAL;
    if (table->multiplier > 0)
        under = (double)outer->heaviest + budget / table->multiplier;
    double up = outer->up * (1 + DOPT_MARGIN), down = outer->down * (1 - DOPT_MARGIN);
    if (up <= down && down > table->multiplier)
        over = dopt_fmin(over, budget / (down - table->multiplier));
    if (up <= down && up < table->multiplier)
        under = dopt_fmin(under, budget / (table->multiplier - up));
    int64_t room = table->high - table->base_weight;
    double high =
        (double)(room - (level->states ? level->states[0].weight : level->inner_lightest));
    double low = (double)(room - (level->states ? level->states[level->state_count - 1].weight
                                                : level->inner_heaviest));
    *most = dopt_min(*most, dopt_add_floor(0, (high + over + 1e-9 * (fabs(high) + over)) / weight));
    *least =
        dopt_max(*least, dopt_add_floor(0, (low - under - 1e-9 * (fabs(low) + under)) / weight));
}

bool dopt_table_list_moves(dopt_table *table, int64_t threshold)
{
    dopt_level *level = &table->levels[table->listed++];
    assert(table->listed <= table->level_count && !level->moves);
    uint32_t stage = level->stage;
    double budget = dopt_table_budget(table, table->base_weight, table->base_value, threshold);
    int64_t base = table->base[stage], least = -base;
    int64_t most = dopt_stages_options(&table->problem, stage) - 1 - base;
    if (!table->problem.starts) {
        least = -most_copies(table, stage, -1, budget);
        most = most_copies(table, stage, 1, budget);
        if (most - least > 1 && table->problem.weight[stage] > 0)
            narrow(table, level, dopt_fmax(budget, 0), &least, &most);
    }
    level->moves =
        dopt_alloc(table->run, (size_t)dopt_max(most - least + 1, 0), sizeof *level->moves);
    if (!level->moves)
        return false;
    for (int64_t direction = 1; direction >= -1; direction -= 2) {
        level->first_down = level->move_count;
        int64_t change = direction > 0 ? dopt_max(least, 1) : dopt_min(most, -1);
        for (; least <= change && change <= most; change += direction) {
            dopt_move move = move_to(table, stage, base + change);
            if (move.reduced_cost <= budget || !table->problem.starts)
                level->moves[level->move_count++] = move;
            if (!dopt_run_tick(table->run, 2))
                return false;
        }
    }
    return true;
}
