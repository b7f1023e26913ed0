/* Bound substitution (Marchand and Wolsey, 2001). Each variable of a base inequality is replaced by
 * its distance from its nearest bound, which for a continuous one may be a variable bound. That
 * leaves a mixed knapsack. A cut for the knapsack is then written in the columns again. */
#include <float.h>

#include "mip/cuts/separator.h"

/* A side is moved out by this share of the magnitudes behind it, which covers the rounding in sums
 * of some hundred terms. Longer sums add more. */
#define SAFETY 1e-13
#define CANCELLED 1e-11
/* A cut's coefficients may be this far apart in size. */
#define WIDEST_RANGE 1e-5

/* How large a variable can be. One without bounds is taken to stay near its value. */
static double magnitude_of(const dopt_dual *lp, size_t j)
{
    double reach = dopt_fmax(fabs(lp->lower[j]), fabs(lp->upper[j]));
    return reach < HUGE_VAL ? reach : 10 * (1 + fabs(lp->x[j]));
}

static double safety_of(size_t terms)
{
    return SAFETY + (double)terms * DBL_EPSILON;
}

/* An entry of a sum of this many terms, or 0 if it has cancelled. The side gains what that, and
 * rounding, may have changed. */
static double entry_of(const dopt_dual *lp, const dopt_sum *sum, size_t j, size_t terms,
                       double *side)
{
    double value = sum->values[j];
    bool cancelled = fabs(value) < CANCELLED * sum->sizes[j];
    double error =
        (double)(terms + 4) * DBL_EPSILON * sum->sizes[j] + (cancelled ? fabs(value) : 0);
    *side += error * magnitude_of(lp, j);
    return cancelled ? 0 : value;
}

static void add_row(dopt_separator *separator, dopt_sum *sum, size_t row, double multiplier)
{
    const dopt_sparse *rows = &separator->lp->linear->rows;
    DOPT_EACH (term, rows, row)
        dopt_sum_add(sum, term->index, multiplier * term->value);
    separator->lp->work += 10 + 4 * (int64_t)dopt_sparse_length(rows, row);
}

void dopt_base_add_row(dopt_separator *separator, size_t row, double multiplier)
{
    add_row(separator, &separator->base, row, multiplier);
    dopt_sum_add(&separator->base, separator->lp->n + row, multiplier);
}

void dopt_item_complement(dopt_knapsack_row *row, dopt_item *item)
{
    double shift = item->weight * item->range;
    row->side += 4 * DBL_EPSILON * (fabs(row->side) + fabs(shift)) - shift;
    item->weight = -item->weight, item->step = -item->step;
    item->distance = item->range - item->distance;
}

typedef struct {
    dopt_knapsack_row row;
    double size; /* of what was taken from the side */
    bool bounded;
} knapsack_builder;

/* Measure a variable from a simple bound. `unit` is the step between its possible values, or 0 if
 * it is continuous. A continuous item of positive weight only weakens the row, and is left out. */
static void add_item(const dopt_dual *lp, knapsack_builder *builder, size_t j, double value,
                     double unit, bool up)
{
    double end = up ? lp->upper[j] : lp->lower[j], step = (up ? -1 : 1) * (unit ? unit : 1);
    builder->row.side -= value * end;
    builder->size += fabs(value * end);
    builder->bounded &= fabs(end) < HUGE_VAL;
    if (lp->lower[j] < lp->upper[j] && (unit || value * step < 0))
        builder->row.items[builder->row.count++] =
            (dopt_item){.weight = value * step,
                        .distance = (lp->x[j] - end) / step,
                        .range = (lp->upper[j] - lp->lower[j]) / fabs(step),
                        .step = step,
                        .variable = (uint32_t)j,
                        .whole = unit != 0};
}

static bool is_nearer_upper(const dopt_dual *lp, size_t j)
{
    return lp->upper[j] - lp->x[j] < lp->x[j] - lp->lower[j];
}

/* Measure a continuous column from its nearest bound. A variable bound wins a tie with a simple
 * one, and between the two ends, the one that lets the item be left out. */
static void add_continuous(dopt_separator *separator, knapsack_builder *builder, size_t j,
                           double value)
{
    const dopt_dual *lp = separator->lp;
    const dopt_variable_bound *bounds = separator->variable_bounds + 2 * j;
    double simple[2] = {lp->x[j] - lp->lower[j], lp->upper[j] - lp->x[j]};
    double below = dopt_fmin(simple[0], bounds[0].distance);
    double above = dopt_fmin(simple[1], bounds[1].distance);
    bool up = fabs(above - below) > 1e-7 ? above < below : value < 0;
    if (!(bounds[up].distance < simple[up] + 1e-7)) {
        add_item(lp, builder, j, value, 0, up);
        return;
    }
    double step = up ? -1 : 1, weight = value * step;
    builder->row.side -= weight * bounds[up].constant;
    builder->size += fabs(weight * bounds[up].constant);
    dopt_sum_add(&separator->scratch, bounds[up].column, weight * bounds[up].slope);
    if (weight < 0)
        builder->row.items[builder->row.count++] = (dopt_item){.weight = weight,
                                                               .distance = bounds[up].distance,
                                                               .range = HUGE_VAL,
                                                               .step = step,
                                                               .variable = (uint32_t)j,
                                                               .from_variable_bound = true};
}

/* The continuous variables come first, because their bounds add to the integers' coefficients. */
static bool make_knapsack(dopt_separator *separator, double sign, dopt_knapsack_row *row)
{
    dopt_dual *lp = separator->lp;
    const dopt_sum *base = &separator->base;
    dopt_sum *integers = &separator->scratch;
    knapsack_builder builder = {.row = {.items = separator->items}, .bounded = true};
    double error = 0;
    size_t rows = 0;
    for (size_t k = 0; k < base->count; k++)
        rows += base->support[k] >= lp->n;
    for (size_t k = 0; k < base->count; k++) {
        size_t j = base->support[k];
        double value = sign * entry_of(lp, base, j, rows, &error);
        if (value == 0)
            continue;
        if (j >= lp->n)
            add_item(lp, &builder, j, value, rows > 1 ? lp->linear->sides[j - lp->n].unit : 0,
                     is_nearer_upper(lp, j));
        else if (lp->linear->integer[j])
            dopt_sum_add(integers, j, value);
        else
            add_continuous(separator, &builder, j, value);
    }
    for (size_t k = 0; k < integers->count; k++) {
        size_t j = integers->support[k];
        double value = entry_of(lp, integers, j, base->count, &error);
        if (value != 0)
            add_item(lp, &builder, j, value, 1, is_nearer_upper(lp, j));
    }
    dopt_sum_clear(integers);
    lp->work += 20 * (int64_t)base->count;
    *row = builder.row;
    row->side += error + safety_of(base->count) * builder.size;
    return builder.bounded;
}

/* A factor that makes all the open line's coefficients small whole numbers, or 0. */
static double whole_factor(const dopt_separator *separator, double least, double largest)
{
    const dopt_sparse *pool = &separator->pool;
    double factor = 1 / least;
    for (size_t k = pool->starts[pool->count]; k < pool->size; k++) {
        double value = pool->terms[k].value * factor, times = 1;
        while (times <= 12 && fabs(value * times - floor(value * times + 0.5)) > 1e-7)
            times++;
        factor *= times;
        if (times > 12 || factor * largest > 1000 ||
            !separator->lp->linear->integer[pool->terms[k].index])
            return 0;
    }
    return factor;
}

/* If the open line is a multiple of one with whole coefficients, offer that, with its side rounded
 * down. */
static bool offer_line(dopt_separator *separator, double side, double least, double largest)
{
    dopt_sparse *pool = &separator->pool;
    double factor = whole_factor(separator, least, largest), size = 0;
    if (factor == 0)
        return dopt_cuts_offer(separator, side, 0);
    side *= factor;
    for (size_t k = pool->starts[pool->count]; k < pool->size; k++) {
        double value = pool->terms[k].value * factor, whole = floor(value + 0.5);
        double magnitude = magnitude_of(separator->lp, pool->terms[k].index);
        side += fabs(value - whole) * magnitude;
        size += fabs(whole) * magnitude;
        pool->terms[k].value = whole;
    }
    side = floor(side + safety_of(pool->size - pool->starts[pool->count]) * (size + fabs(side)));
    return dopt_cuts_offer(separator, side, size < 0x1p40);
}

/* Offer the sum of these many terms in `scratch` as at most `side`, without its negligible terms.
 */
static bool offer_sum(dopt_separator *separator, double side, size_t terms)
{
    const dopt_dual *lp = separator->lp;
    dopt_sum *sum = &separator->scratch;
    dopt_sparse *pool = &separator->pool;
    double largest = 0, least = HUGE_VAL, size = fabs(side);
    for (size_t k = 0; k < sum->count; k++)
        largest = dopt_fmax(largest, fabs(sum->values[sum->support[k]]));
    bool fit = dopt_sparse_open(lp->run, pool, sum->count);
    for (size_t k = 0; fit && k < sum->count; k++) {
        size_t j = sum->support[k];
        double value = entry_of(lp, sum, j, terms, &side);
        if (value == 0)
            continue;
        if (fabs(value) < WIDEST_RANGE * largest || lp->lower[j] == lp->upper[j]) {
            double term = value * (value > 0 ? lp->lower[j] : lp->upper[j]);
            side -= term, size += fabs(term);
        } else {
            dopt_sparse_put(pool, j, value);
            least = dopt_fmin(least, fabs(value));
        }
    }
    side += safety_of(sum->count) * size;
    dopt_sum_clear(sum);
    return fit && side < HUGE_VAL && least < HUGE_VAL &&
           pool->size - pool->starts[pool->count] <= separator->longest &&
           offer_line(separator, side, least, largest);
}

/* Undo the bound substitution, and replace the slacks by their rows. */
static bool offer_cut(dopt_separator *separator, const dopt_knapsack_row *row, double side)
{
    dopt_dual *lp = separator->lp;
    double size = fabs(side);
    for (size_t k = 0; k < row->count; k++) {
        const dopt_item *item = &row->items[k];
        size_t j = item->variable;
        if (fabs(item->cut) < 1e-12 && (item->cut >= 0 || item->range < 1e3)) {
            side += item->cut < 0 ? -item->cut * item->range : 0;
            continue;
        }
        /* Distances are never negative, so a lesser coefficient is always safe. */
        double cut = item->cut - 8 * DBL_EPSILON * (fabs(item->cut) + item->whole);
        double value = cut / item->step,
               shift = value * (item->step > 0 ? lp->lower : lp->upper)[j];
        if (item->from_variable_bound) {
            dopt_variable_bound bound = separator->variable_bounds[2 * j + (item->step < 0)];
            dopt_sum_add(&separator->scratch, bound.column, -cut * bound.slope);
            shift = cut * bound.constant;
        }
        side += shift, size += fabs(shift);
        if (j >= lp->n)
            add_row(separator, &separator->scratch, j - lp->n, -value);
        else
            dopt_sum_add(&separator->scratch, j, value);
    }
    lp->work += 20 * (int64_t)separator->scratch.count;
    return offer_sum(separator, side + safety_of(row->count) * size, row->count);
}

bool dopt_base_cut(dopt_separator *separator, double sign, bool as_scaled)
{
    dopt_knapsack_row row;
    double side = 0, least = 1e-4, efficacy = least;
    if (!make_knapsack(separator, sign, &row))
        return false;
    efficacy = dopt_mixed_integer_rounding(separator, &row, as_scaled, efficacy, &side);
    if (!as_scaled && dopt_mip_uses(separator->mip, DOPT_FLOW_COVER_CUTS))
        efficacy = dopt_flow_cover(separator, &row, efficacy, &side);
    return efficacy > least && offer_cut(separator, &row, side);
}
