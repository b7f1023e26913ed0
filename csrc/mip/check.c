/* Plans against the program's own numbers. */
#include "base/floating.h"
#include "mip/mip.h"

static int64_t whole_sum(const dopt_mip *mip, size_t row, const double *x)
{
    uint64_t sum = 0;
    for (int64_t k = mip->starts[row]; k < mip->starts[row + 1]; k++)
        sum += (uint64_t)mip->whole[k] * (uint64_t)(int64_t)x[mip->index[k]];
    return (int64_t)sum;
}

/* With Neumaier's compensation. Adds the terms' magnitudes to `size`. */
static double real_sum(const dopt_mip *mip, size_t row, const double *x, double sum, double *size)
{
    double lost = 0;
    for (int64_t k = mip->starts[row]; k < mip->starts[row + 1]; k++) {
        double term = mip->real[k] * x[mip->index[k]], next = sum + term;
        lost += fabs(sum) > fabs(term) ? sum - next + term : term - next + sum;
        sum = next;
        *size += fabs(term);
    }
    return sum + lost;
}

bool dopt_mip_passes_cap(const dopt_mip *mip, size_t variable, double value)
{
    return fabs(value) > mip->cap && mip->integer[variable] &&
           (mip->upper[variable] == HUGE_VAL || mip->lower[variable] == -HUGE_VAL);
}

bool dopt_mip_row_holds(const dopt_mip *mip, size_t row, const double *x)
{
    if (mip->tolerance[row] == 0) {
        int64_t sum = whole_sum(mip, row, x);
        return sum >= mip->whole_low[row] && sum <= mip->whole_high[row];
    }
    double size = 0, sum = real_sum(mip, row, x, 0, &size), room = mip->tolerance[row] * size;
    return sum + room >= mip->real_low[row] && sum - room <= mip->real_high[row];
}

bool dopt_mip_holds(const dopt_mip *mip, const double *x)
{
    size_t row = 0;
    while (row < mip->rows && dopt_mip_row_holds(mip, row, x))
        row++;
    return row == mip->rows;
}

int64_t dopt_mip_score(const dopt_mip *mip, const double *x)
{
    double size = 0;
    if (mip->tolerance[mip->rows] == 0)
        return mip->whole_constant + whole_sum(mip, mip->rows, x);
    return dopt_floating_score(real_sum(mip, mip->rows, x, mip->real_constant, &size));
}
