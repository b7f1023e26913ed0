/* Filtered ranking: list the plans of a relaxation, best first, and keep those that meet every
 * row. */
#include "base/arithmetic.h"
#include "mip/published/integer.h"

static bool passes(dopt_filter *filter)
{
    const dopt_inequalities *program = filter->program;
    size_t rows = program->rows, row = 0;
    memset(filter->sums, 0, rows * sizeof *filter->sums);
    for (size_t j = 0; j < program->variables; j++) {
        int64_t value = filter->x[j] =
            filter->mirrored[j] ? program->upper[j] - filter->x[j] : filter->x[j];
        for (size_t i = 0; value && i < rows; i++)
            filter->sums[i] += value * program->matrix[j * rows + i];
    }
    dopt_run_tick(filter->ordering->run, program->variables * rows / 4);
    while (row < rows && filter->sums[row] <= program->sides[row])
        row++;
    return row == rows;
}

int dopt_filter_next(dopt_filter *filter, int64_t floor, int64_t tries)
{
    dopt_run *run = filter->ordering->run;
    for (; tries > 0; tries--) {
        int64_t least = floor - filter->offset;
        if (filter->ceiling < floor)
            return -1;
        if (!dopt_ordering_take(filter->ordering, 1, least, filter->x, sizeof *filter->x,
                                &filter->score))
            return -1;
        filter->listed++;
        filter->score += filter->offset;
        if (run->search)
            dopt_run_tighten(run, dopt_min(filter->score, filter->ceiling));
        if (filter->score > filter->ceiling)
            continue;
        filter->checked++;
        if (passes(filter))
            return 1;
    }
    return 0;
}
