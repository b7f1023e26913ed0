/* Mixed-integer rounding (MIR) cuts (Marchand and Wolsey, 2001). The base equation is one row with
 * its slack, or, for a Gomory cut, the combination of rows that gives a row of the tableau. */
#include <float.h>

#include "base/arithmetic.h"
#include "mip/cuts.h"

#define MOST_DIVISORS 6
/* A side is moved out by this share of the magnitudes behind it, beyond the rounding. */
#define SAFETY 1e-13

/* The sum of weight * distance over the items is `side`, give or take `error`. */
typedef struct {
    size_t count, moved; /* the first items are those away from their bounds */
    double side, error;
} equation;

/* How large a variable can be. One without bounds is taken to stay near its value. */
static double magnitude_of(const dopt_dual *lp, size_t j)
{
    double reach = dopt_fmax(fabs(lp->lower[j]), fabs(lp->upper[j]));
    return reach < HUGE_VAL ? reach : 10 * (1 + fabs(lp->x[j]));
}

static size_t add_row(dopt_separator *separator, size_t used, size_t row, double multiplier)
{
    const dopt_sparse *rows = &separator->lp->linear->rows;
    DOPT_EACH (term, rows, row) {
        double product = multiplier * term->value;
        separator->support[used] = term->index;
        used += separator->sizes[term->index] == 0;
        separator->dense[term->index] += product;
        separator->sizes[term->index] += fabs(product) + DBL_MIN;
    }
    separator->lp->work += 3 * (int64_t)dopt_sparse_length(rows, row);
    return used;
}

/* Substitute variable j by its distance from its nearer bound. `unit` is the step between its
 * possible values, or 0 if it is continuous. Returns false if it has no finite bound. */
static bool add_item(dopt_separator *separator, equation *sum, size_t j, double value, double unit)
{
    const dopt_dual *lp = separator->lp;
    bool up = lp->upper[j] - lp->x[j] < lp->x[j] - lp->lower[j];
    double end = up ? lp->upper[j] : lp->lower[j], step = (up ? -1 : 1) * (unit ? unit : 1);
    sum->side -= value * end;
    sum->error += SAFETY * fabs(value * end);
    if (lp->lower[j] < lp->upper[j]) {
        dopt_mir_item item = {value * step,
                              (lp->x[j] - end) / step,
                              (lp->upper[j] - lp->lower[j]) / fabs(step),
                              step,
                              (uint32_t)j,
                              unit != 0};
        separator->items[sum->count++] = item;
        if (item.distance > 1e-6) {
            separator->items[sum->count - 1] = separator->items[sum->moved];
            separator->items[sum->moved++] = item;
        }
    }
    return fabs(end) < HUGE_VAL;
}

/* Turn the `used` columns of `dense`, a sum of this many rows, into items. */
static bool add_columns(dopt_separator *separator, equation *sum, size_t used, size_t rows)
{
    const dopt_dual *lp = separator->lp;
    double rounding = (double)(rows + 2) * DBL_EPSILON;
    bool bounded = true;
    for (size_t k = 0; k < used; k++) {
        size_t j = separator->support[k];
        double value = separator->dense[j], error = rounding * separator->sizes[j];
        if (fabs(value) < 1e-11 * separator->sizes[j])
            error += fabs(value);
        else
            bounded &= add_item(separator, sum, j, value, lp->linear->integer[j]);
        sum->error += error * magnitude_of(lp, j);
        separator->dense[j] = separator->sizes[j] = 0;
    }
    return bounded;
}

static double round_down(double number)
{
    double whole = (double)(int64_t)number;
    return whole - (whole > number);
}

/* An item's weight in the cut, given its scaled weight and the scaled side's fraction. */
static double mir_coefficient(const dopt_mir_item *item, double weight, double fraction)
{
    if (!item->whole)
        return dopt_fmin(weight, 0) / (1 - fraction);
    double whole = round_down(weight);
    return whole + dopt_fmax(weight - whole - fraction, 0) / (1 - fraction);
}

static double scaled_side(const equation *sum, double factor)
{
    return factor * sum->side + fabs(factor) * (sum->error + SAFETY * fabs(sum->side));
}

/* The efficacy of the cut from the equation times `factor`, measured in the items' space. It is 0
 * if the cut would be numerically unsafe. */
static double efficacy(const dopt_separator *separator, const equation *sum, double factor)
{
    double side = scaled_side(sum, factor);
    if (!(fabs(side) < 1e9))
        return 0;
    double fraction = side - round_down(side), excess = fraction - side, length = 1e-9;
    if (fraction < 0.01 || fraction > 0.99)
        return 0;
    for (size_t k = 0; k < sum->count; k++) {
        const dopt_mir_item *item = &separator->items[k];
        if (k == sum->moved && excess < 1e-4)
            return 0;
        if (!(fabs(factor * item->weight) < 1e9))
            return 0;
        double weight = mir_coefficient(item, factor * item->weight, fraction);
        excess += weight * item->distance;
        length += weight * weight;
    }
    separator->lp->work += 4 * (int64_t)sum->count;
    return excess / sqrt(length);
}

/* Offer the sum in `dense` <= side, without its negligible terms. */
static void offer(dopt_separator *separator, size_t used, double side, double rounding)
{
    const dopt_dual *lp = separator->lp;
    double largest = 0;
    for (size_t k = 0; k < used; k++)
        largest = dopt_fmax(largest, fabs(separator->dense[separator->support[k]]));
    dopt_sparse *pool = &separator->pool;
    bool fit = dopt_sparse_open(lp->run, pool, used);
    for (size_t k = 0; k < used; k++) {
        size_t j = separator->support[k];
        double value = separator->dense[j], error = rounding * separator->sizes[j];
        if (fabs(value) < 1e-11 * separator->sizes[j])
            error += fabs(value);
        else if (fabs(value) < 1e-5 * largest || lp->lower[j] == lp->upper[j])
            side -= value * (value > 0 ? lp->lower[j] : lp->upper[j]);
        else if (fit)
            dopt_sparse_put(pool, j, value);
        side += error * magnitude_of(lp, j);
        separator->dense[j] = separator->sizes[j] = 0;
    }
    if (fit && side < HUGE_VAL && pool->size - pool->starts[pool->count] <= separator->longest)
        dopt_cuts_offer(separator, side + SAFETY * fabs(side), 0);
}

/* Round the equation times `factor`, undo the bound substitution, replace the slacks by their rows,
 * and offer the result. */
static void build_cut(dopt_separator *separator, const equation *sum, double factor)
{
    const dopt_dual *lp = separator->lp;
    double side = scaled_side(sum, factor), fraction = side - round_down(side), size = 0;
    size_t used = 0, rows = 0;
    side -= fraction;
    for (size_t k = 0; k < sum->count; k++) {
        const dopt_mir_item *item = &separator->items[k];
        size_t j = item->variable;
        /* Distances are never negative, so a lesser weight is always safe. */
        double weight = factor * item->weight;
        weight = mir_coefficient(item, weight - 4 * DBL_EPSILON * fabs(weight), fraction);
        if (fabs(weight) < 1e-12 && (weight >= 0 || item->range < 1e3)) {
            side += weight < 0 ? -weight * item->range : 0;
            continue;
        }
        double value = (weight - 8 * DBL_EPSILON * (fabs(weight) + item->whole)) / item->step;
        double shift = value * (item->step > 0 ? lp->lower[j] : lp->upper[j]);
        side += shift;
        size += fabs(shift);
        if (j >= lp->n) {
            used = add_row(separator, used, j - lp->n, -value);
            rows++;
        } else {
            separator->support[used] = item->variable;
            used += separator->sizes[j] == 0;
            separator->dense[j] += value;
            separator->sizes[j] += fabs(value) + DBL_MIN;
        }
    }
    side += (SAFETY + (double)sum->count * DBL_EPSILON) * size;
    offer(separator, used, side, (double)(rows + 4) * DBL_EPSILON);
}

static void try_factor(const dopt_separator *separator, const equation *sum, double factor,
                       double *best, double *best_efficacy)
{
    double found = efficacy(separator, sum, factor);
    if (found > *best_efficacy * 1.001)
        *best = factor, *best_efficacy = found;
}

/* Try dividing the row by the coefficients of a few integer columns that are off their bounds, and
 * then multiplying the best result by 2, 4 and 8. */
void dopt_separate_mir(dopt_separator *separator, size_t row)
{
    const dopt_dual *lp = separator->lp;
    equation sum = {0};
    size_t slack = lp->n + row, tried = 0;
    if (!add_columns(separator, &sum, add_row(separator, 0, row, 1), 1) ||
        !add_item(separator, &sum, slack, 1, 0))
        return;
    /* The sign that leaves the slack out of the cut. */
    double sign = lp->upper[slack] - lp->x[slack] < lp->x[slack] - lp->lower[slack] ? -1 : 1;
    double best = 0, best_efficacy = 1e-4;
    for (size_t k = 0; k < sum.moved && tried < MOST_DIVISORS; k++) {
        const dopt_mir_item *item = &separator->items[k];
        if (item->whole && ++tried)
            try_factor(separator, &sum, sign / fabs(item->weight), &best, &best_efficacy);
    }
    for (double first = best, times = 2; first != 0 && times <= 8; times *= 2)
        try_factor(separator, &sum, first * times, &best, &best_efficacy);
    if (best != 0)
        build_cut(separator, &sum, best);
}

void dopt_separate_gomory(dopt_separator *separator, size_t position)
{
    dopt_dual *lp = separator->lp;
    equation sum = {0};
    size_t used = 0, rows = 0;
    bool bounded = true;
    dopt_dual_inverse_row(lp, position);
    lp->work += (int64_t)(lp->factor.etas.size + lp->m);
    for (size_t i = 0; i < lp->m; i++) {
        if (fabs(lp->rho[i]) < 1e-11)
            continue;
        used = add_row(separator, used, i, lp->rho[i]);
        bounded &= add_item(separator, &sum, lp->n + i, lp->rho[i], lp->linear->sides[i].unit);
        rows++;
    }
    if (add_columns(separator, &sum, used, rows) && bounded && efficacy(separator, &sum, 1) > 0)
        build_cut(separator, &sum, 1);
}
