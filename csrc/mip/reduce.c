/* The reductions that rebuild a model: removing fixed columns and redundant rows, tightening
 * coefficients, and dividing integer rows by their greatest common divisor. */
#include <float.h>

#include "base/arithmetic.h"
#include "mip/model.h"

/* The minimum activity of a row times `sign`. Infinite terms are counted instead of added. */
typedef struct {
    double sum, size; /* `size` adds up the terms' magnitudes, to bound the rounding error */
    size_t infinite;
} activity;

static activity least_activity(const dopt_linear *linear, size_t row, double sign,
                               const double *lower, const double *upper)
{
    activity least = {0};
    DOPT_EACH (term, &linear->rows, row) {
        double one = sign * term->value * lower[term->index];
        double other = sign * term->value * upper[term->index], product = dopt_fmin(one, other);
        if (product == -HUGE_VAL) {
            least.infinite++;
        } else {
            least.sum += product;
            least.size += fabs(product);
        }
    }
    return least;
}

/* The greatest power of two that divides a number. */
static double lowest_bit(double number)
{
    if (number == 0)
        return HUGE_VAL;
    int64_t bits = dopt_key_of(fabs(number));
    bool is_power = bits % (INT64_C(1) << 52) == 0;
    return fabs(number) - (is_power ? 0 : dopt_number_of(bits & (bits - 1)));
}

static double finite_size(double number)
{
    return fabs(number) < HUGE_VAL ? fabs(number) : 0;
}

/* The relative rounding error in a sum of a row's sides and terms, with its columns (or only the
 * fixed ones) at their bounds. Any allowance shows in the plans, as 0.9999999999 for 1, so sums of
 * numbers with few bits, which are exact, get none. */
static double rounding_of(const dopt_linear *linear, size_t row, const double *lower,
                          const double *upper, bool only_fixed)
{
    const dopt_sides *sides = &linear->sides[row];
    if (sides->unit)
        return 0;
    double lowest = dopt_fmin(lowest_bit(sides->low), lowest_bit(sides->high));
    double size = finite_size(sides->low) + finite_size(sides->high);
    DOPT_EACH (term, &linear->rows, row) {
        double low = lower[term->index], high = upper[term->index];
        if (only_fixed && low < high)
            continue;
        double step = dopt_fmin(dopt_fmin(lowest_bit(low), lowest_bit(high)), 1);
        lowest = dopt_fmin(lowest, lowest_bit(term->value) * step);
        size += fabs(term->value) * (finite_size(low) + finite_size(high));
    }
    bool exact = !sides->padding && size < lowest * 0x1p40;
    return exact ? 0 : (double)(dopt_sparse_length(&linear->rows, row) + 4) * DBL_EPSILON;
}

/* Coefficient tightening of the open row, sign * row <= side, whose activity can exceed its side by
 * at most `excess`. An integer column needs no larger coefficient than that, because one step from
 * its worst bound already makes the row hold. */
static void tighten_coefficients(dopt_linear *linear, dopt_sides *sides, double sign, double excess,
                                 bool exact)
{
    dopt_sparse *rows = &linear->rows;
    double *side = sign > 0 ? &sides->high : &sides->low;
    for (size_t k = rows->starts[rows->count]; k < rows->size; k++) {
        dopt_term *term = &rows->terms[k];
        if (!linear->integer[term->index] || fabs(term->value) <= excess * (sides->unit ? 1 : 1.01))
            continue;
        double end =
            sign * term->value > 0 ? linear->upper[term->index] : linear->lower[term->index];
        double value = copysign(excess, term->value), shift = (term->value - value) * end;
        double padding = !exact && shift != 0 ? 2 * DBL_EPSILON * (fabs(*side) + fabs(shift)) : 0;
        *side += sign * padding;
        *side -= shift;
        sides->padding += sides->cancels ? 2 * padding : 0;
        term->value = value;
    }
}

static void divide_by_gcd(const dopt_sparse *rows, dopt_sides *sides)
{
    int64_t divisor = 0;
    for (size_t k = rows->starts[rows->count]; k < rows->size && divisor != 1; k++)
        divisor = dopt_gcd(divisor, (int64_t)(rows->terms[k].value / sides->unit));
    if (divisor <= 1)
        return;
    for (size_t k = rows->starts[rows->count]; k < rows->size; k++)
        rows->terms[k].value /= (double)divisor;
    sides->low = ceil(sides->low / sides->unit / (double)divisor) * sides->unit;
    sides->high = floor(sides->high / sides->unit / (double)divisor) * sides->unit;
}

/* Append what is left of a row to `to`, unless it is redundant. `places` maps old columns to new
 * ones. */
static bool reduce_row(dopt_linear *to, const dopt_linear *from, size_t row, const double *lower,
                       const double *upper, const uint32_t *places)
{
    dopt_sides sides = from->sides[row];
    size_t length = dopt_sparse_length(&from->rows, row);
    double rounding = rounding_of(from, row, lower, upper, false);
    activity least = least_activity(from, row, 1, lower, upper);
    activity most = least_activity(from, row, -1, lower, upper);
    /* Dual fixing takes it that a removed row holds exactly. So a row that is only approximate
     * counts as redundant only with room to spare. */
    bool loose = sides.padding || sides.cancels;
    double error = loose ? 2 * sides.padding + rounding * (least.size + most.size) : 0;
    double under = least.infinite ? HUGE_VAL : sides.low - least.sum;
    double over = most.infinite ? HUGE_VAL : -most.sum - sides.high;
    if (under <= -error)
        sides.low = -HUGE_VAL;
    if (over <= -error)
        sides.high = HUGE_VAL;
    if (sides.low == -HUGE_VAL && sides.high == HUGE_VAL)
        return true;

    if (!dopt_sparse_open(to->arena.run, &to->rows, length))
        return false;
    double fixed = 0, size = 0;
    DOPT_EACH (term, &from->rows, row) {
        if (places[term->index] != DOPT_NO_HANDLE) {
            dopt_sparse_put(&to->rows, places[term->index], term->value);
        } else {
            fixed += term->value * lower[term->index];
            size += fabs(term->value * lower[term->index]);
        }
    }
    if (to->rows.size == to->rows.starts[to->rows.count])
        return true;
    /* What is left of a side may be small beside the rounding that it carries. */
    double padding = size && rounding ? rounding_of(from, row, lower, upper, true) * size : 0;
    sides.low -= fixed + padding;
    sides.high -= fixed - padding;
    bool may_tighten = !sides.padding || sides.cancels;
    over += 2 * sides.padding, under += 2 * sides.padding;
    sides.padding += loose ? 2 * padding : 0;
    if (may_tighten && sides.low == -HUGE_VAL && over < HUGE_VAL)
        tighten_coefficients(
            to, &sides, 1, over + rounding * (most.size + fabs(from->sides[row].high)), !rounding);
    else if (may_tighten && sides.high == HUGE_VAL && under < HUGE_VAL)
        tighten_coefficients(to, &sides, -1,
                             under + rounding * (least.size + fabs(from->sides[row].low)),
                             !rounding);
    if (sides.unit)
        divide_by_gcd(&to->rows, &sides);
    return dopt_linear_close_row(to, sides);
}

bool dopt_model_reduce(dopt_model *to, const dopt_model *from, const double *lower,
                       const double *upper)
{
    const dopt_linear *old = &from->linear;
    dopt_linear *linear = &to->linear;
    dopt_run *run = old->arena.run;
    size_t count = 0;
    for (size_t j = 0; j < old->count; j++)
        count += lower[j] < upper[j];
    if (!dopt_model_init(run, to, from->mip, count))
        return false;
    uint32_t *places = dopt_alloc(run, old->count, sizeof *places), next = 0;
    if (!places)
        return false;
    memcpy(to->base, from->base, from->mip->variables * sizeof *to->base);
    to->cost_unit = from->cost_unit;
    to->program_rows = from->program_rows;
    to->big = from->big, to->big_rows = from->big_rows;
    linear->offset = old->offset;
    for (size_t j = 0; j < old->count; j++) {
        places[j] = lower[j] < upper[j] ? next : DOPT_NO_HANDLE;
        if (lower[j] < upper[j]) {
            linear->cost[next] = old->cost[j];
            linear->lower[next] = lower[j];
            linear->upper[next] = upper[j];
            linear->integer[next] = old->integer[j];
            to->origin[next] = from->origin[j];
            to->scale[next++] = from->scale[j];
        } else if (lower[j] != 0) {
            double term = old->cost[j] * lower[j];
            to->base[from->origin[j]] = lower[j] * from->scale[j];
            linear->offset += term;
            if (!dopt_model_is_floating(from) && term != 0)
                linear->offset -= DBL_EPSILON * (fabs(linear->offset) + fabs(term));
        }
    }
    bool ok = true;
    for (size_t row = 0; ok && row < old->rows.count; row++)
        ok = reduce_row(linear, old, row, lower, upper, places);
    dopt_free(run, places);
    return ok && dopt_model_finish(to);
}
