/* Cover inequalities, lifted exactly one item at a time (Gu, Nemhauser and Savelsbergh, 1998). */
#include <assert.h>

#include "base/sort.h"
#include "mip/cuts/separator.h"

#define LONGEST_ROW 1000
#define NEAR 1e-6

/* The inequality so far is sum of lifted . items <= side, valid while the items weigh at most
 * `capacity`. table[p] is the least weight of items whose lifted sum is at least p. */
typedef struct {
    int64_t *table;
    int64_t top, room, side, capacity;
} lifting;

/* Add a lifted item to the table, which grows to `top`. This is the knapsack recursion by
 * profit. */
static void include(lifting *state, const dopt_cover_item *item, int64_t top)
{
    int64_t *table = state->table;
    assert(item->lifted >= 0 && top <= state->room);
    for (; state->top < top; state->top++)
        table[state->top + 1] = DOPT_SUM_LIMIT;
    for (int64_t p = top; item->lifted && p > 0; p--)
        table[p] = dopt_min(table[p], table[dopt_max(p - item->lifted, 0)] + item->weight);
}

/* The greatest left-hand side that the items so far can reach within this capacity. */
static int64_t best_sum(const lifting *state, int64_t capacity)
{
    int64_t p = state->top;
    while (p > 0 && state->table[p] > capacity)
        p--;
    return p;
}

/* Relax sign * row <= side to a knapsack of binary items with whole weights. */
static size_t as_knapsack(dopt_separator *separator, size_t row, double sign, int64_t *capacity)
{
    const dopt_dual *lp = separator->lp;
    const dopt_linear *linear = lp->linear;
    dopt_sides sides = linear->sides[row];
    double side = sign > 0 ? sides.high : -sides.low, size = fabs(side);
    double unit = sides.unit ? sides.unit : 0x1p-36;
    size_t count = 0;
    DOPT_EACH (term, &linear->rows, row) {
        size_t j = term->index;
        double value = sign * term->value, end = value > 0 ? lp->lower[j] : lp->upper[j];
        side -= value * end;
        size += fabs(value * end);
        if (linear->integer[j] && lp->upper[j] - lp->lower[j] == 1)
            separator->cover[count++] = (dopt_cover_item){
                (int64_t)(fabs(value) / unit), 0, fabs(lp->x[j] - end), term->index, value < 0};
    }
    side = (side + (sides.unit ? 0 : 1e-11 * size)) / unit;
    if (!(side >= 0 && side < 0x1p52))
        return 0;
    *capacity = (int64_t)side;
    return count;
}

static void offer(dopt_separator *separator, size_t count, int64_t side)
{
    const dopt_dual *lp = separator->lp;
    double moved = (double)side;
    if (!dopt_sparse_open(lp->run, &separator->pool, count))
        return;
    for (size_t k = 0; k < count; k++) {
        const dopt_cover_item *item = &separator->cover[k];
        double value = (double)(item->complemented ? -item->lifted : item->lifted);
        if (value == 0)
            continue;
        dopt_sparse_put(&separator->pool, item->column, value);
        moved += value * (item->complemented ? lp->upper : lp->lower)[item->column];
        if (fabs(moved) > 0x1p40)
            return;
    }
    dopt_cuts_offer(separator, moved, 1);
}

/* Make a minimal cover of the first fractional items, and return its size. */
static int64_t choose_cover(dopt_separator *separator, size_t first, size_t end, int64_t capacity)
{
    size_t last = first;
    int64_t weight = 0, size = 0;
    for (; last < end && weight <= capacity; last++)
        weight += separator->cover[separator->order[last].item].weight;
    while (weight > capacity && last-- > first) {
        dopt_cover_item *item = &separator->cover[separator->order[last].item];
        if (weight - item->weight > capacity)
            weight -= item->weight;
        else
            size += item->lifted = 1;
    }
    return size;
}

static void separate_side(dopt_separator *separator, size_t row, double sign)
{
    lifting state = {.table = separator->table, .room = 4 * (int64_t)separator->lp->n + 63};
    size_t count = as_knapsack(separator, row, sign, &state.capacity), ones = 0, positive = 0;
    dopt_cover_item *cover = separator->cover;
    dopt_entry *order = separator->order;
    if (count < 2 || count > LONGEST_ROW)
        return;
    for (uint32_t k = 0; k < count; k++) {
        double value = cover[k].value > 1 - NEAR ? 1 : cover[k].value < NEAR ? 0 : cover[k].value;
        /* Heavy items first among equals. */
        double key = value + 1e-9 * (double)cover[k].weight / ((double)state.capacity + 1);
        order[k] = (dopt_entry){-dopt_key_of(dopt_fmin(key, value + NEAR / 2)), 0, k};
        ones += value == 1;
        positive += value > 0;
        state.capacity -= value == 1 ? cover[k].weight : 0;
    }
    dopt_sort(NULL, order, order + count, count);
    if (state.capacity < 0 || ones == positive)
        return;
    /* The items at 1 stay fixed there at first, so the cover is of the capacity that they leave. */
    int64_t size = choose_cover(separator, ones, positive, state.capacity);
    if (size == 0)
        size = choose_cover(separator, ones, count, state.capacity);
    if (size == 0)
        return;
    state.side = size - 1;
    state.table[0] = 0;
    for (size_t k = ones; k < count; k++)
        if (cover[order[k].item].lifted)
            include(&state, &cover[order[k].item], state.top + 1);

    /* Pass 0 lifts up the fractional items that fit, pass 1 lifts down the items at 1, and pass 2
     * lifts up the rest. Give up after pass 0 if the inequality is far from violated. */
    for (int pass = 0; pass < 3; pass++) {
        double excess = -(double)state.side;
        for (size_t k = 0; pass == 1 && k < positive; k++)
            excess += (double)cover[order[k].item].lifted * cover[order[k].item].value;
        if (pass == 1 && excess < -0.5)
            return;
        for (size_t k = pass == 1 ? 0 : ones; k < (pass == 0   ? positive
                                                   : pass == 1 ? ones
                                                               : count);
             k++) {
            dopt_cover_item *item = &cover[order[pass == 1 ? ones - 1 - k : k].item];
            if (pass == 1) {
                state.capacity += item->weight;
                item->lifted = dopt_max(best_sum(&state, state.capacity) - state.side, 0);
                state.side += item->lifted;
            } else if (item->lifted || item->weight > state.capacity) {
                continue;
            } else {
                item->lifted = state.side - best_sum(&state, state.capacity - item->weight);
            }
            int64_t top = state.top + (pass < 2 ? item->lifted : 0);
            if (top > state.room)
                return;
            include(&state, item, top);
        }
        separator->lp->work += (int64_t)count * state.top / 4;
    }
    offer(separator, count, state.side);
}

void dopt_separate_covers(dopt_separator *separator)
{
    dopt_dual *lp = separator->lp;
    const dopt_linear *linear = lp->linear;
    for (size_t row = 0; row < separator->model_rows && dopt_separator_has_time(separator); row++) {
        size_t fractional = 0, length = dopt_sparse_length(&linear->rows, row);
        /* A row of ones is its own cover inequality. */
        if (linear->sides[row].unit == 1)
            continue;
        DOPT_EACH (term, &linear->rows, row)
            fractional += dopt_is_fractional(lp, term->index);
        lp->work += (fractional ? 30 : 3) * (int64_t)length;
        if (fractional && linear->sides[row].high < HUGE_VAL)
            separate_side(separator, row, 1);
        if (fractional && linear->sides[row].low > -HUGE_VAL)
            separate_side(separator, row, -1);
    }
}
