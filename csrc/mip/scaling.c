/* Scaling the continuous columns, and detecting big-M coefficients.
 *
 * A row's resolution is the smallest amount that it has to tell apart. An integer's coefficient is
 * a big M if it is DOPT_BIG_M_RATIO times that. Such coefficients are kept out of the scaling,
 * because they say nothing about the size of the continuous variables. */
#include "base/arithmetic.h"
#include "mip/model.h"
#include "mip/remainder.h"

/* A side or bound below this share of a row's least coefficient, or of 1, is a rounded 0. */
#define NOISE 1e-9
#define PASSES 8
#define MUCH_FINER 1024

static void refine(double *resolution, double amount, double noise)
{
    if (fabs(amount) > noise)
        *resolution = dopt_fmin(*resolution, fabs(amount));
}

/* The resolution that a row shows by itself: the least of its integers' coefficients, and of what
 * is left of a side when no integer is 1, or one of them, or all those of one sign. */
static double row_resolution(const dopt_mip *mip, size_t row)
{
    int64_t first = mip->starts[row], end = mip->starts[row + 1];
    double resolution = HUGE_VAL, least = HUGE_VAL;
    for (int64_t k = first; k < end; k++) {
        refine(&least, dopt_mip_coefficient(mip, row, k), 0);
        if (mip->integer[mip->index[k]])
            refine(&resolution, dopt_mip_coefficient(mip, row, k), 0);
    }
    /* Without a continuous variable, a sum moves by whole coefficients. */
    for (int high = 0; high < 2 && mip->mixed && mip->tolerance[row] != 0; high++) {
        dopt_remainder side = dopt_remainder_of(mip, row, high), all[2] = {side, side};
        refine(&resolution, side.sum, NOISE * least);
        for (int64_t k = first; k < end && isfinite(side.sum); k++) {
            dopt_remainder one = side;
            if (!mip->integer[mip->index[k]])
                continue;
            dopt_remainder_subtract(&one, mip, row, k, 1);
            dopt_remainder_subtract(&all[mip->real[k] > 0], mip, row, k, 1);
            refine(&resolution, dopt_remainder_value(one), NOISE * least + one.error);
        }
        for (int k = 0; k < 2; k++)
            refine(&resolution, dopt_remainder_value(all[k]), NOISE * least + all[k].error);
    }
    return resolution;
}

/* Pass resolutions back and forth between the rows and their continuous variables. Each step uses
 * the coefficient that gives the coarsest result, or they would shrink along every cycle of rows.
 * An existing resolution gives way only to a much finer one. */
static void propagate_resolution(dopt_run *run, const dopt_mip *mip, double *by_row,
                                 double *by_variable)
{
    for (size_t j = 0; j < mip->variables; j++) {
        by_variable[j] = HUGE_VAL;
        refine(&by_variable[j], mip->lower[j], NOISE);
        refine(&by_variable[j], mip->upper[j], NOISE);
    }
    bool changed = true;
    for (int pass = 0; changed && pass < PASSES; pass++) {
        changed = pass == 0;
        for (size_t row = 0; row < mip->rows; row++) {
            int64_t first = mip->starts[row], end = mip->starts[row + 1];
            if (!dopt_run_tick(run, 4 * (size_t)(end - first)))
                return;
            double resolution = HUGE_VAL, least = HUGE_VAL, largest = 0;
            for (int64_t k = first; k < end; k++)
                if (!mip->integer[mip->index[k]] && mip->real[k] != 0) {
                    least = dopt_fmin(least, fabs(mip->real[k]));
                    resolution = dopt_fmin(resolution, by_variable[mip->index[k]]);
                    largest = dopt_fmax(largest, fabs(mip->real[k]));
                }
            if (largest == 0)
                continue;
            /* An amount far below 1 is as likely to be a stray small number, so discount it. */
            resolution = dopt_fmax(resolution, dopt_fmin(1, resolution * MUCH_FINER * MUCH_FINER));
            if (resolution * largest < by_row[row] / MUCH_FINER)
                by_row[row] = resolution * largest;
            for (int64_t k = first; k < end; k++) {
                size_t j = (size_t)mip->index[k];
                double amount = by_row[row] / least;
                if (!mip->integer[j] && amount < by_variable[j] / (pass ? MUCH_FINER : 1))
                    by_variable[j] = amount, changed = true;
            }
        }
    }
}

static void add_logarithm(double *sum, double *count, double number, double shift)
{
    if (number != 0 && fabs(number) < HUGE_VAL)
        *sum += log2(fabs(number)) + shift, ++*count;
}

/* The mean logarithm of a row's terms and sides. Returns false if it has none. The first pass
 * trusts only what has a known unit. */
static bool row_exponent(const dopt_mip *mip, size_t row, double big, const double *exponents,
                         int pass, double *mean)
{
    int64_t first = mip->starts[row], end = mip->starts[row + 1];
    double sum = 0, count = 0, noise = 0;
    for (int64_t k = first; k < end; k++) {
        bool integer = mip->integer[mip->index[k]];
        double size = fabs(mip->real[k]);
        if (integer && size >= big)
            size = big / DOPT_BIG_M_RATIO;
        noise = dopt_fmax(noise, integer ? NOISE * size : 0);
        if (pass || integer)
            add_logarithm(&sum, &count, size, exponents[mip->index[k]]);
    }
    /* A side that is tiny beside an integer's term tells no unit, and nor does a huge one. */
    for (int high = 0; high < 2; high++) {
        double size = fabs(dopt_mip_side(mip, row, high));
        if (size > noise && size < HUGE_VAL)
            add_logarithm(&sum, &count, size < big ? size : big / DOPT_BIG_M_RATIO, 0);
    }
    *mean = count ? sum / count : 0;
    return count > 0;
}

/* Give each continuous column the unit in which its terms are like their rows' other terms and
 * sides, by alternating geometric means. `sums` has room for two numbers per variable. */
static void scale_columns(dopt_model *model, double *sums)
{
    const dopt_mip *mip = model->mip;
    size_t n = mip->variables;
    double *exponents = model->scale, *counts = sums + n;
    for (int pass = 0; mip->mixed && pass < PASSES; pass++) {
        memset(sums, 0, 2 * n * sizeof *sums);
        for (size_t row = 0; row < mip->rows; row++) {
            int64_t first = mip->starts[row], end = mip->starts[row + 1];
            double mean;
            if (mip->tolerance[row] == 0)
                continue;
            if (!dopt_run_tick(model->linear.arena.run, 16 * (size_t)(end - first)))
                break;
            if (!row_exponent(mip, row, model->big[row], exponents, pass, &mean))
                continue;
            for (int64_t k = first; k < end; k++)
                add_logarithm(&sums[mip->index[k]], &counts[mip->index[k]], mip->real[k], -mean);
        }
        for (size_t j = 0; j < n; j++) {
            double magnitude = dopt_fmax(fabs(mip->lower[j]), fabs(mip->upper[j]));
            if (mip->integer[j])
                continue;
            exponents[j] = counts[j] ? -sums[j] / counts[j] : 0;
            if (magnitude > 0 && magnitude < (counts[j] ? HUGE_VAL : 0x1p30))
                exponents[j] =
                    counts[j] ? dopt_fmin(exponents[j], log2(magnitude)) : log2(magnitude);
        }
    }
    for (size_t j = 0; j < n; j++)
        model->scale[j] =
            mip->integer[j] ? 1 : exp2(round(dopt_fmax(dopt_fmin(exponents[j], 900), -900)));
}

bool dopt_model_find_scales(dopt_model *model)
{
    const dopt_mip *mip = model->mip;
    dopt_run *run = model->linear.arena.run;
    double *big = dopt_arena_take(&model->linear.arena, mip->rows, sizeof *big);
    double *scratch = dopt_alloc(run, 2 * mip->variables, sizeof *scratch);
    if (big && scratch) {
        for (size_t row = 0; row < mip->rows; row++)
            big[row] = row_resolution(mip, row);
        if (mip->mixed)
            propagate_resolution(run, mip, big, scratch);
        for (size_t row = 0; row < mip->rows; row++)
            big[row] *= DOPT_BIG_M_RATIO;
        model->big = big;
        scale_columns(model, scratch);
    }
    dopt_free(run, scratch);
    return big && scratch;
}
