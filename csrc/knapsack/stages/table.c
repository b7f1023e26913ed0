/* Laying out the levels, and building their lists of states. */
#include "knapsack/stages/table.h"

#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"

/* States handled between two reports of work. */
#define SLICE 16384

static void drop_levels(dopt_table *table)
{
    for (size_t i = 0; i < table->listed; i++) {
        dopt_free(table->run, table->levels[i].states);
        dopt_free(table->run, table->levels[i].moves);
    }
    table->listed = table->built = table->level_count = 0;
}

bool dopt_table_open(dopt_table *table, int64_t threshold)
{
    drop_levels(table);
    table->low = table->problem.low;
    table->high = table->problem.high;
    double budget = dopt_table_budget(table, table->base_weight, table->base_value, threshold);
    size_t count = 0;
    while (count < table->order_count && dopt_number_of(table->order[count].key) <= budget)
        count++;
    if (!DOPT_RESERVE(table->run, table->levels, table->level_capacity, count + 1))
        return false;
    dopt_level *levels = table->levels;
    levels[count] = (dopt_level){
        .reduced_cost = HUGE_VAL, .outer_cost = HUGE_VAL, .outer = {0, 0, 0, HUGE_VAL}};
    int64_t divisor = 0;
    for (size_t i = count; i-- > 0;) {
        uint32_t stage = table->order[i].item;
        double reduced_cost = dopt_number_of(table->order[i].key);
        assert(reduced_cost <= levels[i + 1].reduced_cost);
        dopt_move_range own = dopt_table_move_range(table, stage, budget, &divisor),
                        above = levels[i + 1].outer;
        levels[i] =
            (dopt_level){.stage = stage,
                         .reduced_cost = reduced_cost,
                         .outer_cost = (reduced_cost + dopt_fmin(0, levels[i + 1].outer_cost)) *
                                       (1 - copysign(DOPT_MARGIN, reduced_cost)),
                         .outer = {own.lightest + above.lightest, own.heaviest + above.heaviest,
                                   dopt_fmax(own.up, above.up), dopt_fmin(own.down, above.down)}};
        size_t work =
            table->problem.starts ? (size_t)dopt_stages_options(&table->problem, stage) : 8;
        if (!dopt_run_tick(table->run, work))
            return false;
    }
    for (size_t i = 0; i < count; i++) {
        levels[i].inner_lightest = levels[0].outer.lightest - levels[i].outer.lightest;
        levels[i].inner_heaviest = levels[0].outer.heaviest - levels[i].outer.heaviest;
    }
    /* Every plan in the window differs from the base by a multiple of the divisor. */
    if (divisor > 1 && table->high >= table->base_weight)
        table->high -= (table->high - table->base_weight) % divisor;
    table->level_count = table->high < table->low ? 0 : count;
    return true;
}

/* The tests that a state must pass to be part of a plan that reaches the threshold with a move at a
 * given level or above. Those levels must be able to bring its weight within the limits, and it
 * must pass both the Lagrangian bound and the bound from their slopes. */
typedef struct {
    int64_t lightest, heaviest; /* the range of the room that a state may leave */
    int64_t room, surplus; /* the base plan's unused weight, and its value over the threshold */
    double multiplier, reduced_cost;
    double slopes[2]; /* for a state that fits, and for one that does not */
} state_filter;

static state_filter filter_for(const dopt_table *table, const dopt_level *level, int64_t threshold)
{
    const dopt_move_range *outer = &level->outer;
    state_filter filter = {.lightest = outer->lightest,
                           .heaviest = INT64_MAX,
                           .room = table->high - table->base_weight,
                           .surplus = table->base_value - threshold,
                           .multiplier = table->multiplier,
                           .reduced_cost = level->outer_cost,
                           .slopes = {outer->up * (1 + DOPT_MARGIN),
                                      dopt_fmin(outer->down, 0x1p900) * (1 - DOPT_MARGIN)}};
    if (table->low > -DOPT_SUM_LIMIT && outer->heaviest < INT64_MAX - (table->high - table->low))
        filter.heaviest = outer->heaviest + (table->high - table->low);
    /* The slopes bound nothing if some moves gain by adding more than others lose by removing. */
    if (filter.slopes[0] > filter.slopes[1])
        filter.slopes[0] = filter.slopes[1] = NAN;
    return filter;
}

static inline bool passes(const state_filter *filter, dopt_table_state state)
{
    int64_t room = filter->room - state.weight;
    double surplus = (double)(filter->surplus + state.value),
           room_value = filter->multiplier * (double)room;
    return (room >= filter->lightest) & (room <= filter->heaviest) &
           (surplus + room_value + DOPT_MARGIN * (fabs(surplus) + fabs(room_value)) >=
            filter->reduced_cost) &
           !(surplus < -(double)room * filter->slopes[room < 0]);
}

/* Merge the last two runs of the scratch array, [first, middle) and [middle, *end). With a lower
 * limit on weight a state dominates only those of its own weight. */
static bool merge_runs(dopt_table *table, size_t first, size_t middle, size_t *end)
{
    /* The result grows over a copy of the first run, and never catches up with the second. */
    size_t length = middle - first;
    if (!DOPT_RESERVE(table->run, table->scratch, table->scratch_capacity, *end + length))
        return false;
    dopt_table_state *out = table->scratch + first, *left = table->scratch + *end;
    const dopt_table_state *right = out + length, *right_end = left, *left_end = left + length;
    memcpy(left, out, length * sizeof *out);
    bool by_value = table->low == -DOPT_SUM_LIMIT;
    dopt_table_state last = {INT64_MIN, INT64_MIN};
    while (left < left_end || right < right_end) {
        size_t budget = SLICE;
        for (; budget && (left < left_end || right < right_end); budget--) {
            bool second = left == left_end;
            if (left < left_end && right < right_end)
                second = right->weight < left->weight + (right->value > left->value);
            dopt_table_state state = *(second ? right : left);
            right += second;
            left += !second;
            *out = state;
            out += by_value ? state.value > last.value : state.weight > last.weight;
            last = (dopt_table_state){state.weight, dopt_max(state.value, last.value)};
        }
        if (!dopt_run_tick(table->run, SLICE - budget))
            return false;
    }
    *end = (size_t)(out - table->scratch);
    return true;
}

/* Shift the states of `below` by no move and by each of its moves, and merge what passes.
 * Runs of like length are merged first, so a state takes part in few merges. */
static bool combine(dopt_table *table, const dopt_level *below, const state_filter *filter,
                    size_t *count)
{
    size_t starts[64], runs = 0, end = 0;
    for (size_t i = 0; i <= below->move_count; i++) {
        dopt_move move = i < below->move_count ? below->moves[i] : (dopt_move){0};
        if (!DOPT_RESERVE(table->run, table->scratch, table->scratch_capacity,
                          end + below->state_count))
            return false;
        assert(runs < 64); /* each run is over twice as long as the next */
        starts[runs] = end;
        for (size_t j = 0; j < below->state_count; j++) {
            dopt_table_state state = {below->states[j].weight + move.weight,
                                      below->states[j].value + move.value};
            table->scratch[end] = state;
            end += passes(filter, state);
            if (j % SLICE == 0 &&
                !dopt_run_tick(table->run, below->state_count < SLICE ? below->state_count : SLICE))
                return false;
        }
        runs += end > starts[runs];
        for (; runs > 1; runs--) {
            size_t first = starts[runs - 2], middle = starts[runs - 1];
            if (i < below->move_count && middle - first > 2 * (end - middle))
                break;
            if (!merge_runs(table, first, middle, &end))
                return false;
        }
    }
    *count = end;
    return true;
}

#ifndef NDEBUG
/* Whether a level's states rise strictly in weight, as its binary search needs, and are
 * undominated. With a lower limit on weight, no state dominates one of another weight. */
static bool level_audit(const dopt_table *table, const dopt_level *level)
{
    const dopt_table_state *states = level->states;
    for (size_t i = 1; i < level->state_count; i++)
        if (states[i].weight <= states[i - 1].weight ||
            (table->low == -DOPT_SUM_LIMIT && states[i].value <= states[i - 1].value))
            return false;
    return true;
}
#endif

bool dopt_table_extend(dopt_table *table, int64_t threshold, dopt_stages_counters *counters)
{
    if (table->built == table->level_count)
        return false;
    dopt_level *level = &table->levels[table->built];
    state_filter filter = filter_for(table, level, threshold);
    dopt_table_state origin = {0, 0};
    size_t count = passes(&filter, origin);
    if ((table->built && !combine(table, level - 1, &filter, &count)) || count == 0)
        return false;
    level->states = dopt_alloc(table->run, count, sizeof origin);
    if (!level->states)
        return false;
    memcpy(level->states, table->built ? table->scratch : &origin, count * sizeof origin);
    level->state_count = count;
    assert(level_audit(table, level));
    table->built++;
    counters->states += (int64_t)count;
    counters->peak_stages = dopt_max(counters->peak_stages, (int64_t)table->built);
    return table->listed >= table->built || dopt_table_list_moves(table, threshold);
}

void dopt_table_release(dopt_table *table)
{
    drop_levels(table);
    dopt_free(table->run, table->negated);
    dopt_free(table->run, table->base);
    dopt_free(table->run, table->order);
    dopt_free(table->run, table->levels);
    dopt_free(table->run, table->scratch);
}
