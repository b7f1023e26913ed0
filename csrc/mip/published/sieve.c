#include "base/arithmetic.h"
#include "mip/published/integer.h"

static bool passes(dopt_filter *sieve)
{
    const dopt_inequalities *program = sieve->program;
    size_t rows = program->rows, row = 0;
    memset(sieve->sums, 0, rows * sizeof *sieve->sums);
    for (size_t j = 0; j < program->variables; j++) {
        int64_t value = sieve->x[j] =
            sieve->mirrored[j] ? program->upper[j] - sieve->x[j] : sieve->x[j];
        for (size_t i = 0; value && i < rows; i++)
            sieve->sums[i] += value * program->matrix[j * rows + i];
    }
    dopt_run_tick(sieve->ordering->run, program->variables * rows / 4);
    while (row < rows && sieve->sums[row] <= program->sides[row])
        row++;
    return row == rows;
}

int dopt_filter_next(dopt_filter *sieve, int64_t floor, int64_t tries)
{
    dopt_run *run = sieve->ordering->run;
    for (; tries > 0; tries--) {
        int64_t least = floor - sieve->offset;
        if (sieve->ceiling < floor)
            return -1;
        if (!dopt_ordering_take(sieve->ordering, 1, least, sieve->x, sizeof *sieve->x,
                                &sieve->score))
            return -1;
        sieve->listed++;
        sieve->score += sieve->offset;
        if (run->search)
            dopt_run_tighten(run, dopt_min(sieve->score, sieve->ceiling));
        if (sieve->score > sieve->ceiling)
            continue;
        sieve->checked++;
        if (passes(sieve))
            return 1;
    }
    return 0;
}
