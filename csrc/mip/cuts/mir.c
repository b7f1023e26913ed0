/* Complemented mixed-integer rounding (c-MIR) cuts (Marchand and Wolsey, 2001). The mixed knapsack
 * is divided by a few of its weights in turn, and rounded; then items are complemented one by one
 * while that improves the best cut. */
#include <float.h>

#include "mip/cuts/separator.h"

#define MOST_DIVISORS 8
#define MOST_COMPLEMENTS 10
#define MOVED 1e-6

static double round_down(double number)
{
    double whole = (double)(int64_t)number;
    return whole - (whole > number);
}

/* An item's coefficient in the cut, given its scaled weight and the scaled side's fraction. */
static double coefficient(const dopt_item *item, double weight, double fraction, double stretch)
{
    if (!item->whole)
        return weight * stretch;
    double whole = round_down(weight);
    return whole + dopt_fmax(weight - whole - fraction, 0) * stretch;
}

static double scaled_side(const dopt_knapsack_row *row, double factor)
{
    return factor * row->side + 4 * DBL_EPSILON * fabs(factor * row->side);
}

typedef struct {
    dopt_knapsack_row *row;
    size_t moved;    /* the first items are those away from their bounds */
    double heaviest; /* of the whole items' weights */
    double factor, efficacy;
    int64_t work;
} rounding;

/* Keep this factor if its cut is numerically safe, and the best so far in the items' space. */
static bool try_factor(rounding *best, double factor)
{
    const dopt_knapsack_row *row = best->row;
    double side = scaled_side(row, factor);
    if (!(fabs(side) < 1e9 && factor * best->heaviest < 1e6))
        return false;
    double fraction = side - round_down(side), excess = fraction - side, length = 1e-9;
    if (fraction < 0.005 || fraction > 0.995)
        return false;
    double stretch = 1 / (1 - fraction);
    for (size_t k = 0; k < row->count; k++) {
        const dopt_item *item = &row->items[k];
        if (k == best->moved && !(excess > best->efficacy * sqrt(length)))
            return false;
        double cut = coefficient(item, factor * item->weight, fraction, stretch);
        excess += cut * item->distance;
        length += cut * cut;
        best->work += 4;
    }
    if (!(excess > 1.001 * best->efficacy * sqrt(length)))
        return false;
    best->factor = factor, best->efficacy = excess / sqrt(length);
    return true;
}

static void try_divisors(rounding *best)
{
    dopt_knapsack_row *row = best->row;
    double tried[MOST_DIVISORS];
    size_t count = 0;
    for (size_t k = 0; k < best->moved && count < MOST_DIVISORS; k++) {
        double weight = fabs(row->items[k].weight);
        bool is_new = row->items[k].whole;
        for (size_t i = 0; i < count; i++)
            is_new &= fabs(tried[i] - weight) > 1e-9 * weight;
        if (is_new)
            try_factor(best, 1 / (tried[count++] = weight));
    }
    try_factor(best, 1 / (1.01 * best->heaviest));
    for (double first = best->factor, times = 2; first != 0 && times <= 8; times *= 2)
        try_factor(best, first * times);
    for (size_t k = 0, left = MOST_COMPLEMENTS; best->factor != 0 && left && k < best->moved; k++) {
        dopt_item *item = &row->items[k], kept = *item;
        double side = row->side;
        if (!item->whole || item->range > 1e6)
            continue;
        left--;
        dopt_item_complement(row, item);
        if (!try_factor(best, best->factor))
            *item = kept, row->side = side;
    }
}

double dopt_mixed_integer_rounding(dopt_separator *separator, dopt_knapsack_row *row,
                                   bool as_scaled, double efficacy, double *side)
{
    rounding best = {.row = row, .efficacy = efficacy};
    for (size_t k = 0; k < row->count; k++) {
        dopt_item item = row->items[k];
        best.heaviest = item.whole ? dopt_fmax(best.heaviest, fabs(item.weight)) : best.heaviest;
        if (item.distance > MOVED) {
            row->items[k] = row->items[best.moved];
            row->items[best.moved++] = item;
        }
    }
    if (as_scaled)
        try_factor(&best, 1);
    else if (best.heaviest > 0)
        try_divisors(&best);
    separator->lp->work += best.work + 4 * (int64_t)row->count;
    if (best.factor == 0)
        return efficacy;
    double scaled = scaled_side(row, best.factor), fraction = scaled - round_down(scaled);
    *side = round_down(scaled);
    for (size_t k = 0; k < row->count; k++) {
        double weight = best.factor * row->items[k].weight;
        row->items[k].cut = coefficient(&row->items[k], weight - 4 * DBL_EPSILON * fabs(weight),
                                        fraction, 1 / (1 - fraction));
    }
    return best.efficacy;
}
