/* Laying out the levels, and building their lists of points. */
#include "knapsack/stages/table.h"

#include "base/arithmetic.h"
#include "base/memory.h"

/* Points handled between two reports of work. */
#define SLICE 16384

static void drop_levels(dopt_table *table)
{
    for (size_t i = 0; i < table->listed; i++) {
        dopt_free(table->run, table->levels[i].points);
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
    levels[count] =
        (dopt_level){.loss = HUGE_VAL, .outer_loss = HUGE_VAL, .outer = {0, 0, 0, HUGE_VAL}};
    int64_t divisor = 0;
    for (size_t i = count; i-- > 0;) {
        uint32_t stage = table->order[i].item;
        double loss = dopt_number_of(table->order[i].key);
        dopt_reach own = dopt_table_reach(table, stage, budget, &divisor),
                   above = levels[i + 1].outer;
        levels[i] =
            (dopt_level){.stage = stage,
                         .loss = loss,
                         .outer_loss = (loss + dopt_fmin(0, levels[i + 1].outer_loss)) *
                                       (1 - copysign(DOPT_MARGIN, loss)),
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

/* The tests that a point must pass to be of use to the levels from some level up. */
typedef struct {
    int64_t lightest, heaviest; /* room left */
    int64_t room, lead;         /* of the base plan */
    double price, loss;
    double slopes[2]; /* for a point that fits, and for one that does not */
} sieve;

static sieve sieve_for(const dopt_table *table, const dopt_level *level, int64_t threshold)
{
    const dopt_reach *outer = &level->outer;
    sieve tests = {.lightest = outer->lightest,
                   .heaviest = INT64_MAX,
                   .room = table->high - table->base_weight,
                   .lead = table->base_value - threshold,
                   .price = table->price,
                   .loss = level->outer_loss,
                   .slopes = {outer->up * (1 + DOPT_MARGIN),
                              dopt_fmin(outer->down, 0x1p900) * (1 - DOPT_MARGIN)}};
    if (table->low > -DOPT_SUM_LIMIT && outer->heaviest < INT64_MAX - (table->high - table->low))
        tests.heaviest = outer->heaviest + (table->high - table->low);
    /* The slopes bound nothing if some moves gain by adding more than others lose by removing. */
    if (tests.slopes[0] > tests.slopes[1])
        tests.slopes[0] = tests.slopes[1] = NAN;
    return tests;
}

static inline bool passes(const sieve *tests, dopt_point point)
{
    int64_t room = tests->room - point.weight;
    double lead = (double)(tests->lead + point.value), paid = tests->price * (double)room;
    return (room >= tests->lightest) & (room <= tests->heaviest) &
           (lead + paid + DOPT_MARGIN * (fabs(lead) + fabs(paid)) >= tests->loss) &
           !(lead < -(double)room * tests->slopes[room < 0]);
}

/* Merge the last two runs of the scratch array, [first, middle) and [middle, *end). With a lower
 * limit on weight a point dominates only those of its own weight. */
static bool merge_runs(dopt_table *table, size_t first, size_t middle, size_t *end)
{
    /* The result grows over a copy of the first run, and never catches up with the second. */
    size_t length = middle - first;
    if (!DOPT_RESERVE(table->run, table->scratch, table->scratch_capacity, *end + length))
        return false;
    dopt_point *out = table->scratch + first, *left = table->scratch + *end;
    const dopt_point *right = out + length, *right_end = left, *left_end = left + length;
    memcpy(left, out, length * sizeof *out);
    bool by_value = table->low == -DOPT_SUM_LIMIT;
    dopt_point last = {INT64_MIN, INT64_MIN};
    while (left < left_end || right < right_end) {
        size_t budget = SLICE;
        for (; budget && (left < left_end || right < right_end); budget--) {
            bool second = left == left_end;
            if (left < left_end && right < right_end)
                second = right->weight < left->weight + (right->value > left->value);
            dopt_point point = *(second ? right : left);
            right += second;
            left += !second;
            *out = point;
            out += by_value ? point.value > last.value : point.weight > last.weight;
            last = (dopt_point){point.weight, dopt_max(point.value, last.value)};
        }
        if (!dopt_run_tick(table->run, SLICE - budget))
            return false;
    }
    *end = (size_t)(out - table->scratch);
    return true;
}

/* Shift the points of `below` by no move and by each of its moves, and merge what passes.
 * Runs of like length are merged first, so a point takes part in few merges. */
static bool combine(dopt_table *table, const dopt_level *below, const sieve *tests, size_t *count)
{
    size_t starts[64], runs = 0, end = 0;
    for (size_t i = 0; i <= below->move_count; i++) {
        dopt_move move = i < below->move_count ? below->moves[i] : (dopt_move){0};
        if (!DOPT_RESERVE(table->run, table->scratch, table->scratch_capacity,
                          end + below->point_count))
            return false;
        starts[runs] = end;
        for (size_t j = 0; j < below->point_count; j++) {
            dopt_point point = {below->points[j].weight + move.weight,
                                below->points[j].value + move.value};
            table->scratch[end] = point;
            end += passes(tests, point);
            if (j % SLICE == 0 &&
                !dopt_run_tick(table->run, below->point_count < SLICE ? below->point_count : SLICE))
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

bool dopt_table_extend(dopt_table *table, int64_t threshold, dopt_stages_counters *counters)
{
    if (table->built == table->level_count)
        return false;
    dopt_level *level = &table->levels[table->built];
    sieve tests = sieve_for(table, level, threshold);
    dopt_point origin = {0, 0};
    size_t count = passes(&tests, origin);
    if ((table->built && !combine(table, level - 1, &tests, &count)) || count == 0)
        return false;
    level->points = dopt_alloc(table->run, count, sizeof origin);
    if (!level->points)
        return false;
    memcpy(level->points, table->built ? table->scratch : &origin, count * sizeof origin);
    level->point_count = count;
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
