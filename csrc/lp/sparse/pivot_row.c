#include "lp/sparse/pivot_row.h"

#include "base/arithmetic.h"
#include "base/simd.h"

#define NEGLIGIBLE 1e-14
#define FULL_RATIO 4 /* a row is stored in full if one entry in this many is nonzero */

void dopt_pivot_row_init(dopt_pivot_row *row, dopt_arena *arena, const dopt_linear *linear,
                         size_t rows)
{
    size_t n = linear->count;
    *row = (dopt_pivot_row){.run = arena->run, .linear = linear, .revision = -1};
    DOPT_TAKE(arena, row->terms, n + rows + 1);
    DOPT_TAKE(arena, row->whole.columns, n);
    DOPT_TAKE(arena, row->whole.starts, rows + 1);
    DOPT_TAKE(arena, row->narrow.columns, n);
    DOPT_TAKE(arena, row->narrow.starts, rows + 1);
    DOPT_TAKE(arena, row->omitted, n);
    DOPT_TAKE(arena, row->sums, n);
    DOPT_TAKE(arena, row->touched, n + 1);
    DOPT_TAKE(arena, row->places, n);
}

void dopt_pivot_row_release(dopt_pivot_row *row)
{
    dopt_free(row->run, row->whole.indices);
    dopt_free(row->run, row->whole.values);
    dopt_free(row->run, row->narrow.indices);
    dopt_free(row->run, row->narrow.values);
}

/* Spread the last row of a copy out to its full width. */
static void store_in_full(dopt_pivot_row *row, dopt_row_copy *copy, size_t start)
{
    for (size_t k = start; k < copy->size; k++)
        row->sums[copy->indices[k]] += copy->values[k];
    memcpy(copy->values + start, row->sums, copy->width * sizeof *row->sums);
    memset(row->sums, 0, copy->width * sizeof *row->sums);
    copy->size = start + copy->width;
}

static bool copy_rows(dopt_pivot_row *row, dopt_row_copy *copy)
{
    const dopt_sparse *rows = &row->linear->rows;
    copy->width = copy->size = 0;
    for (uint32_t j = 0; j < row->linear->count; j++) {
        copy->columns[row->places[j] = (uint32_t)copy->width] = j;
        copy->width += !row->omitted[j];
    }
    for (size_t i = 0; i < rows->count; i++) {
        size_t start = copy->size, size = start;
        size_t room = start + dopt_sparse_length(rows, i) + copy->width + 1;
        if (!DOPT_RESERVE(row->run, copy->indices, copy->index_room, room) ||
            !DOPT_RESERVE(row->run, copy->values, copy->value_room, room))
            return false;
        DOPT_EACH (term, rows, i) {
            copy->indices[size] = row->places[term->index];
            copy->values[size] = term->value;
            size += !row->omitted[term->index];
        }
        copy->size = size;
        if (FULL_RATIO * (size - start) >= copy->width)
            store_in_full(row, copy, start);
        copy->starts[i + 1] = copy->size;
    }
    return true;
}

bool dopt_pivot_row_reload(dopt_pivot_row *row)
{
    if (row->revision == row->linear->revision)
        return true;
    row->revision = row->linear->revision;
    dopt_pivot_row_widen(row);
    memset(row->omitted, 0, row->linear->count * sizeof *row->omitted);
    return copy_rows(row, &row->whole);
}

bool dopt_pivot_row_narrow(dopt_pivot_row *row)
{
    row->narrowing = ++row->narrowings;
    return copy_rows(row, &row->narrow);
}

DOPT_KERNEL size_t add_rows_kernel(double *restrict sums, const dopt_row_copy *copy,
                                   const dopt_term *rho, size_t count)
{
    const double *restrict values = copy->values;
    const uint32_t *indices = copy->indices;
    size_t width = copy->width, work = 0;
    for (const dopt_term *end = rho + count; rho < end; rho++) {
        size_t start = copy->starts[rho->index], stop = copy->starts[rho->index + 1];
        double times = rho->value;
        if (stop - start == width) {
            for (size_t k = 0; k < width; k++)
                sums[k] += times * values[start + k];
            work += width / 4;
        } else {
            for (size_t k = start; k < stop; k++)
                sums[indices[k]] += times * values[k];
            work += stop - start;
        }
    }
    return work;
}
DOPT_DISPATCH(size_t, add_rows,
              (double *restrict sums, const dopt_row_copy *copy, const dopt_term *rho,
               size_t count),
              (sums, copy, rho, count))

/* The same for rows with few terms in all. Lists the places that they touch, some perhaps twice. */
static size_t add_short_rows(dopt_pivot_row *row, const dopt_row_copy *copy, const dopt_term *rho,
                             size_t count)
{
    size_t touched = 0;
    for (const dopt_term *end = rho + count; rho < end; rho++)
        for (size_t k = copy->starts[rho->index]; k < copy->starts[rho->index + 1]; k++) {
            uint32_t place = row->touched[touched++] = copy->indices[k];
            row->sums[place] += rho->value * copy->values[k];
        }
    return touched;
}

static inline dopt_term *collect(dopt_term *next, double *sum, uint32_t column)
{
    double value = *sum;
    *sum = 0;
    *next = (dopt_term){value, column};
    return next + (fabs(value) > NEGLIGIBLE);
}

size_t dopt_pivot_row_compute(dopt_pivot_row *row, const dopt_term *rho, size_t count)
{
    const dopt_row_copy *copy = row->narrowing ? &row->narrow : &row->whole;
    size_t terms = 0, work = 6 * count, width = copy->width;
    const uint32_t *columns = copy->columns;
    double *sums = row->sums;
    dopt_term *next = row->terms;
    for (size_t k = 0; k < count; k++) {
        terms += copy->starts[rho[k].index + 1] - copy->starts[rho[k].index];
        *next++ = (dopt_term){rho[k].value, (uint32_t)row->linear->count + rho[k].index};
    }
    if (3 * terms < 2 * width) {
        for (size_t k = 0, touched = add_short_rows(row, copy, rho, count); k < touched; k++)
            next = collect(next, &sums[row->touched[k]], columns[row->touched[k]]);
        work += 3 * terms;
    } else {
        work += add_rows(sums, copy, rho, count) + width;
        for (size_t k = 0; k < width; k++)
            next = collect(next, &sums[k], columns[k]);
    }
    row->count = (size_t)(next - row->terms);
    row->effort += work + 3 * row->count;
    return work;
}
