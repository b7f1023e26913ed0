/* Lifted flow cover cuts, in the form that they take after bound substitution: covers of a 0-1
 * knapsack with one continuous variable (Marchand and Wolsey, 1999).
 *
 * Let the binaries of a cover weigh `excess` more than the side. Each gets the coefficient
 * min(weight, excess), and the others are lifted by a superadditive function, which rises by the
 * excess just before each partial sum of the cover's heavy weights. */
#include <float.h>

#include "base/sort.h"
#include "mip/cuts/separator.h"

typedef struct {
    const dopt_entry *heavy; /* the cover's weights above the excess, as keys, heaviest first */
    size_t count;
    double excess;
} lifting;

static double lift(const lifting *cover, double weight)
{
    double sum = 0, lifted = 0;
    for (size_t k = 0; k < cover->count; k++, lifted += cover->excess) {
        sum += dopt_number_of(-cover->heavy[k].key);
        if (weight <= sum || k + 1 == cover->count)
            return lifted + dopt_fmax(weight - sum + cover->excess, 0);
    }
    return 0;
}

/* An item's value in the relaxation, once it is complemented to a positive weight. */
static double value_of(const dopt_item *item)
{
    return item->weight < 0 ? 1 - item->distance : item->distance;
}

/* Whether an item counts as a binary of the knapsack. Any other is dropped if its weight is
 * positive, and otherwise counts as continuous. */
static bool is_binary(const dopt_item *item)
{
    return item->whole && item->range == 1;
}

/* The coefficient of an item as it stands. `side` is adjusted for those that are complemented. */
static double coefficient(const dopt_item *item, const lifting *cover, double *side)
{
    if (!is_binary(item))
        return dopt_fmin(item->weight, 0);
    double weight = fabs(item->weight);
    double cut = item->in_cover ? dopt_fmin(weight, cover->excess) : lift(cover, weight);
    *side += (item->in_cover ? cut : 0) - (item->weight < 0 ? cut : 0);
    return copysign(cut, item->weight);
}

double dopt_flow_cover(dopt_separator *separator, dopt_knapsack_row *row, double efficacy,
                       double *side)
{
    dopt_entry *order = separator->order;
    double capacity = row->side, size = fabs(capacity);
    size_t count = 0, members = 0, heavy = 0;
    for (uint32_t k = 0; k < row->count; k++) {
        const dopt_item *item = &row->items[k];
        if (!is_binary(item))
            continue;
        capacity -= dopt_fmin(item->weight, 0);
        size += fabs(item->weight);
        /* The items at 1 come first, and then those that contribute most. */
        double value = value_of(item), key = value > 1 - 1e-6 ? 1e30 : value * fabs(item->weight);
        if (value > 1e-6)
            order[count++] = (dopt_entry){-dopt_key_of(key), 0, k};
    }
    dopt_sort(NULL, order, order + count, count);
    double error = (double)(row->count + 4) * DBL_EPSILON * size, excess = -capacity - 2 * error;
    for (; members < count && excess < 1e-5 * size / (double)count; members++)
        excess += fabs(row->items[order[members].item].weight);
    separator->lp->work += 6 * (int64_t)row->count + 20 * (int64_t)count;
    if (!(excess > 0) || capacity < 0)
        return efficacy;

    dopt_entry *weights = order + members;
    for (size_t k = 0; k < members; k++) {
        double weight = fabs(row->items[order[k].item].weight);
        row->items[order[k].item].in_cover = true;
        if (weight > excess)
            weights[heavy++] = (dopt_entry){-dopt_key_of(weight), 0, 0};
    }
    dopt_sort(NULL, weights, weights + heavy, heavy);
    lifting cover = {weights, heavy, excess};
    double cut_side = -excess + (double)row->count * error, activity = 0, length = 0;
    for (size_t k = 0; heavy && k < row->count; k++) {
        double cut = coefficient(&row->items[k], &cover, &cut_side);
        activity += cut * row->items[k].distance;
        length += cut * cut;
    }
    if (!heavy || !(activity - cut_side > efficacy * sqrt(length)))
        return efficacy;
    *side = cut_side / excess + DBL_EPSILON * fabs(cut_side / excess);
    double unused = 0;
    for (size_t k = 0; k < row->count; k++)
        row->items[k].cut = coefficient(&row->items[k], &cover, &unused) / excess;
    return (activity - cut_side) / sqrt(length);
}
