/* The pivot row of the tableau: a row of the basis inverse times the matrix. It is summed row by
 * row, from a copy of the matrix that is laid out for that. Deep in a search most columns are
 * fixed, so a second, narrower copy leaves those out for as long as they stay so. */
#ifndef DOPT_LP_SPARSE_PIVOT_ROW_H
#define DOPT_LP_SPARSE_PIVOT_ROW_H

#include "lp/sparse/linear.h"

/* Some of the program's columns, renumbered, by row. A row with many terms is stored in full, with
 * `width` values and no indices. */
typedef struct {
    size_t width, size;
    uint32_t *columns;
    size_t *starts;
    uint32_t *indices;
    double *values;
    size_t index_room, value_room;
} dopt_row_copy;

typedef struct {
    dopt_run *run;
    const dopt_linear *linear;
    dopt_term *terms; /* the result, by variable */
    size_t count;

    int64_t revision; /* that of the program when `whole` was copied */
    dopt_row_copy whole, narrow;
    int64_t narrowing, narrowings; /* the number of the narrow copy in use, or 0; and the last */
    bool *omitted;                 /* by column, if the narrow copy is in use */
    size_t effort;                 /* the work since narrowing was last considered */
    double *sums;
    uint32_t *touched, *places;
} dopt_pivot_row;

void dopt_pivot_row_init(dopt_pivot_row *row, dopt_arena *arena, const dopt_linear *linear,
                         size_t rows);
void dopt_pivot_row_release(dopt_pivot_row *row);

/* Copy the program's rows, if they have changed. */
bool dopt_pivot_row_reload(dopt_pivot_row *row);

/* Set `terms` from the nonzeros of a row of the inverse. Returns the work that this took. */
size_t dopt_pivot_row_compute(dopt_pivot_row *row, const dopt_term *rho, size_t count);

/* Whether enough rows have been computed to pay for a narrow copy. */
static inline bool dopt_pivot_row_may_narrow(const dopt_pivot_row *row)
{
    return row->effort > 8 * (row->linear->rows.size + row->linear->count) + 2000;
}

/* Leave out the columns that are marked in `omitted`, which must include those left out so far. */
bool dopt_pivot_row_narrow(dopt_pivot_row *row);

static inline void dopt_pivot_row_widen(dopt_pivot_row *row)
{
    row->narrowing = 0, row->effort = 0;
}

#endif
