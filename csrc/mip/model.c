#include "mip/model.h"

#include <float.h>

#include "base/floating.h"

#define EXACT_SUM 0x1p52

bool dopt_model_init(dopt_run *run, dopt_model *model, const dopt_mip *mip, size_t columns)
{
    *model = (dopt_model){.mip = mip};
    if (!dopt_linear_init(run, &model->linear, columns))
        return false;
    DOPT_TAKE(&model->linear.arena, model->origin, columns);
    DOPT_TAKE(&model->linear.arena, model->scale, columns);
    DOPT_TAKE(&model->linear.arena, model->base, mip->variables);
    return !model->linear.arena.failed;
}

bool dopt_model_finish(dopt_model *model)
{
    const dopt_mip *mip = model->mip;
    if (!dopt_model_is_floating(model)) {
        /* Both the gain's terms and the columns are in order of variable. */
        size_t column = 0;
        for (int64_t k = mip->starts[mip->rows]; k < mip->starts[mip->rows + 1]; k++) {
            while (column < model->linear.count && model->origin[column] < mip->index[k])
                column++;
            if (column < model->linear.count && model->origin[column] == mip->index[k] &&
                model->spacing != 1)
                model->spacing = dopt_gcd(model->spacing, mip->whole[k]);
        }
        size_t j = 0;
        while (j < mip->variables && !dopt_mip_passes_cap(mip, j, model->base[j]))
            j++;
        if (j == mip->variables)
            model->residue = dopt_mip_score(mip, model->base);
        else
            model->spacing = 1;
    }
    model->spacing = dopt_max(model->spacing, 1);
    return dopt_linear_index(&model->linear) &&
           dopt_run_tick(model->linear.arena.run, 8 * model->linear.rows.size + mip->variables);
}

static double coefficient(const dopt_mip *mip, size_t row, int64_t k)
{
    return mip->tolerance[row] == 0 ? (double)mip->whole[k] : mip->real[k];
}

/* The largest sum of a whole row's magnitudes. Unbounded variables count as at most 2^20. */
static double whole_size(const dopt_mip *mip, size_t row)
{
    double size = 0;
    for (int64_t k = mip->starts[row]; k < mip->starts[row + 1]; k++) {
        double reach = dopt_fmax(fabs(mip->lower[mip->index[k]]), fabs(mip->upper[mip->index[k]]));
        size += fabs((double)mip->whole[k]) * (reach == HUGE_VAL ? 0x1p20 : dopt_fmax(reach, 1));
    }
    return size;
}

static void add_logarithm(double *sum, double *count, double number, double shift)
{
    if (number != 0 && fabs(number) < HUGE_VAL)
        *sum += log2(fabs(number)) + shift, ++*count;
}

/* Give each continuous column the unit in which its terms are like their rows' other terms and
 * sides, by alternating geometric means. */
static bool scale_columns(dopt_model *model)
{
    const dopt_mip *mip = model->mip;
    dopt_run *run = model->linear.arena.run;
    size_t n = mip->variables;
    double *sums = dopt_alloc(run, 2 * n, sizeof *sums), *exponents = model->scale;
    for (int pass = 0; sums && mip->mixed && pass < 8; pass++) {
        double *counts = sums + n;
        memset(sums, 0, 2 * n * sizeof *sums);
        for (size_t row = 0; row < mip->rows; row++) {
            double sum = 0, count = 0;
            if (mip->tolerance[row] == 0)
                continue;
            int64_t first = mip->starts[row], end = mip->starts[row + 1];
            if (!dopt_run_tick(run, 16 * (size_t)(end - first)))
                break;
            /* A side that is tiny beside an integer's term is noise, and tells no unit. */
            double noise = 0, sides[2] = {mip->real_low[row], mip->real_high[row]};
            for (int64_t k = first; k < end; k++)
                noise =
                    dopt_fmax(noise, mip->integer[mip->index[k]] ? 1e-9 * fabs(mip->real[k]) : 0);
            for (int k = 0; k < 2; k++)
                add_logarithm(&sum, &count, fabs(sides[k]) > noise ? sides[k] : 0, 0);
            /* The first pass trusts only what has a known unit. */
            for (int64_t k = first; k < end; k++)
                if (pass || mip->integer[mip->index[k]])
                    add_logarithm(&sum, &count, mip->real[k], exponents[mip->index[k]]);
            for (int64_t k = first; count && k < end; k++)
                add_logarithm(&sums[mip->index[k]], &counts[mip->index[k]], mip->real[k],
                              -sum / count);
        }
        for (size_t j = 0; j < n; j++) {
            double reach = dopt_fmax(fabs(mip->lower[j]), fabs(mip->upper[j]));
            if (mip->integer[j])
                continue;
            exponents[j] = counts[j] ? -sums[j] / counts[j] : 0;
            if (reach > 0 && reach < (counts[j] ? HUGE_VAL : 0x1p30))
                exponents[j] = counts[j] ? dopt_fmin(exponents[j], log2(reach)) : log2(reach);
        }
    }
    for (size_t j = 0; j < n; j++)
        model->scale[j] =
            mip->integer[j] ? 1 : exp2(round(dopt_fmax(dopt_fmin(exponents[j], 900), -900)));
    dopt_free(run, sums);
    return sums;
}

static void load_costs(dopt_model *model)
{
    const dopt_mip *mip = model->mip;
    dopt_linear *linear = &model->linear;
    double exponents = 0, count = 0;
    for (int64_t k = mip->starts[mip->rows]; k < mip->starts[mip->rows + 1]; k++) {
        size_t j = (size_t)mip->index[k];
        int exponent;
        linear->cost[j] = -coefficient(mip, mip->rows, k) * model->scale[j];
        if (frexp(linear->cost[j], &exponent) != 0)
            exponents += exponent, count++;
    }
    model->cost_unit = count ? exp2(round(exponents / count) - 1) : 1;
    for (size_t j = 0; j < linear->count; j++)
        linear->cost[j] /= model->cost_unit;
    double constant = mip->real_constant;
    if (!dopt_model_is_floating(model)) {
        constant = (double)mip->whole_constant;
        double size = fabs(constant) + whole_size(mip, mip->rows);
        constant += size < EXACT_SUM ? 0 : 2 * DBL_EPSILON * size;
    }
    linear->offset = -constant / model->cost_unit;
}

static dopt_sides sides_of(const dopt_mip *mip, size_t row)
{
    if (mip->tolerance[row] != 0)
        return (dopt_sides){mip->real_low[row], mip->real_high[row], 0, 0};
    int64_t low = mip->whole_low[row], high = mip->whole_high[row];
    double size = whole_size(mip, row), slop = size < EXACT_SUM ? 0 : 4 * DBL_EPSILON * size;
    return (dopt_sides){low <= -DOPT_SUM_LIMIT ? -HUGE_VAL : (double)low - slop,
                        high >= DOPT_SUM_LIMIT ? HUGE_VAL : (double)high + slop, slop == 0, slop};
}

bool dopt_model_load(dopt_run *run, dopt_model *model, const dopt_mip *mip)
{
    dopt_linear *linear = &model->linear;
    if (!dopt_model_init(run, model, mip, mip->variables) || !scale_columns(model))
        return false;
    for (uint32_t j = 0; j < mip->variables; j++) {
        model->origin[j] = j;
        linear->integer[j] = mip->integer[j];
        linear->lower[j] = mip->lower[j] / model->scale[j];
        linear->upper[j] = mip->upper[j] / model->scale[j];
    }
    load_costs(model);
    for (size_t row = 0; row < mip->rows; row++) {
        if (!dopt_sparse_open(run, &linear->rows,
                              (size_t)(mip->starts[row + 1] - mip->starts[row])))
            return false;
        for (int64_t k = mip->starts[row]; k < mip->starts[row + 1]; k++)
            if (coefficient(mip, row, k) != 0)
                dopt_sparse_put(&linear->rows, (size_t)mip->index[k],
                                coefficient(mip, row, k) * model->scale[mip->index[k]]);
        if (!dopt_linear_close_row(linear, sides_of(mip, row)))
            return false;
    }
    return dopt_model_finish(model);
}

/* The greatest possible score up to this one. */
static int64_t round_down(const dopt_model *model, int64_t score)
{
    int64_t excess = (score - model->residue) % model->spacing;
    return dopt_max(score - (excess < 0 ? excess + model->spacing : excess), DOPT_NO_SCORE);
}

double dopt_model_cutoff(const dopt_model *model, int64_t score)
{
    if (score <= DOPT_NO_SCORE + 1)
        return HUGE_VAL;
    if (dopt_model_is_floating(model))
        return -dopt_floating_gain(score) / model->cost_unit;
    double gain = (double)(round_down(model, score - 1) + model->spacing);
    return (fabs(gain) * DBL_EPSILON - gain) / model->cost_unit;
}

int64_t dopt_model_score_bound(const dopt_model *model, double objective)
{
    double gain = -objective * model->cost_unit;
    if (dopt_model_is_floating(model))
        return dopt_floating_score(gain);
    int64_t score = dopt_add_floor(0, gain);
    return dopt_abs(score) == DOPT_SUM_LIMIT ? score : round_down(model, score);
}
