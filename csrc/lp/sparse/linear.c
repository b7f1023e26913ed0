#include "lp/sparse/linear.h"

#include "base/arithmetic.h"

bool dopt_linear_init(dopt_run *run, dopt_linear *linear, size_t columns)
{
    *linear = (dopt_linear){.arena = {.run = run}, .count = columns};
    DOPT_TAKE(&linear->arena, linear->cost, columns);
    DOPT_TAKE(&linear->arena, linear->lower, columns);
    DOPT_TAKE(&linear->arena, linear->upper, columns);
    DOPT_TAKE(&linear->arena, linear->integer, columns);
    return !linear->arena.failed && dopt_sparse_open(run, &linear->rows, 0);
}

void dopt_linear_release(dopt_linear *linear)
{
    dopt_run *run = linear->arena.run;
    dopt_sparse_release(run, &linear->rows);
    dopt_sparse_release(run, &linear->columns);
    dopt_free(run, linear->sides);
    dopt_arena_release(&linear->arena);
    *linear = (dopt_linear){0};
}

double dopt_normaliser(double number)
{
    int exponent;
    frexp(number, &exponent);
    return ldexp(1, (int)dopt_max(-1000, dopt_min(1 - exponent, 1000)));
}

bool dopt_linear_close_row(dopt_linear *linear, dopt_sides sides)
{
    dopt_sparse *rows = &linear->rows;
    size_t row = rows->count;
    if (!DOPT_RESERVE(linear->arena.run, linear->sides, linear->side_room, row + 1))
        return false;
    dopt_sparse_close(rows);
    double largest = 0;
    DOPT_EACH (term, rows, row)
        largest = dopt_fmax(largest, fabs(term->value));
    double factor = largest > 0 ? dopt_normaliser(largest) : 1;
    DOPT_EACH (term, rows, row)
        term->value *= factor;
    linear->sides[row] = (dopt_sides){sides.low * factor, sides.high * factor, sides.unit * factor,
                                      sides.padding * factor, sides.cancels};
    return true;
}

bool dopt_linear_transpose(dopt_linear *linear)
{
    return dopt_sparse_transpose(linear->arena.run, &linear->columns, &linear->rows, linear->count);
}
