/* Sparse LU factorisation. Singleton rows and columns come first, because they cause no fill-in.
 * The rest is eliminated left-looking, shortest column first, with threshold pivoting that prefers
 * the shortest row. */
#include "lp/sparse/factor.h"

#include <assert.h>

#include "base/arithmetic.h"
#include "base/sort.h"

#define NEGLIGIBLE 1e-14
#define SINGULAR 1e-11
#define THRESHOLD 0.1
#define MOST_UPDATES 100
#define UNPIVOTED DOPT_NO_HANDLE

void dopt_factor_init(dopt_factor *factor, dopt_arena *arena, size_t rows)
{
    *factor = (dopt_factor){.run = arena->run};
    DOPT_TAKE(arena, factor->members, rows);
    DOPT_TAKE(arena, factor->row_counts, rows);
    DOPT_TAKE(arena, factor->column_counts, rows);
    DOPT_TAKE(arena, factor->queue, rows + 1);
    DOPT_TAKE(arena, factor->dense, rows);
    DOPT_TAKE(arena, factor->marked, rows);
    DOPT_TAKE(arena, factor->order, 2 * rows);
}

void dopt_factor_release(dopt_factor *factor)
{
    dopt_sparse_release(factor->run, &factor->etas);
    dopt_sparse_release(factor->run, &factor->upper);
    dopt_sparse_release(factor->run, &factor->kernel);
    dopt_sparse_release(factor->run, &factor->by_row);
}

/* Put each basic slack at its own row, and copy the rest of the basis into the kernel. */
static bool gather_kernel(dopt_factor *factor, const dopt_sparse *columns, uint32_t *basis,
                          size_t rows)
{
    size_t count = 0, units = 0;
    for (size_t i = 0; i < rows; i++) {
        if (basis[i] < columns->count)
            factor->members[count++] = basis[i];
        else
            factor->queue[units++] = basis[i];
        basis[i] = UNPIVOTED;
    }
    while (units--)
        basis[factor->queue[units] - columns->count] = factor->queue[units];
    dopt_sparse *kernel = &factor->kernel;
    dopt_sparse_truncate(kernel, 0);
    for (size_t k = 0; k < count; k++) {
        if (!dopt_sparse_open(factor->run, kernel, dopt_sparse_length(columns, factor->members[k])))
            return false;
        DOPT_EACH (term, columns, factor->members[k]) {
            kernel->terms[kernel->size] = *term;
            kernel->size += basis[term->index] == UNPIVOTED;
        }
        dopt_sparse_close(kernel);
        factor->column_counts[k] = (uint32_t)dopt_sparse_length(kernel, k);
    }
    if (!dopt_sparse_transpose(factor->run, &factor->by_row, kernel, rows))
        return false;
    for (size_t i = 0; i < rows; i++)
        factor->row_counts[i] = (uint32_t)dopt_sparse_length(&factor->by_row, i);
    return true;
}

/* Pivot on singleton rows, or on singleton columns, until none is left. Each pivot may create new
 * singletons. A count of 0 marks a row or column as eliminated. */
static bool pivot_singletons(dopt_factor *factor, const dopt_sparse *columns, uint32_t *basis,
                             bool by_row)
{
    const dopt_sparse *lines = by_row ? &factor->by_row : &factor->kernel;
    const dopt_sparse *across = by_row ? &factor->kernel : &factor->by_row;
    uint32_t *counts = by_row ? factor->row_counts : factor->column_counts;
    uint32_t *across_counts = by_row ? factor->column_counts : factor->row_counts;
    dopt_sparse *etas = by_row ? &factor->etas : &factor->upper;
    size_t waiting = 0;
    for (uint32_t line = 0; line < lines->count; line++)
        if (counts[line] == 1)
            factor->queue[waiting++] = line;
    while (waiting) {
        uint32_t line = factor->queue[--waiting];
        if (counts[line] != 1)
            continue;
        const dopt_term *pivot = lines->terms + lines->starts[line];
        while (!across_counts[pivot->index])
            pivot++;
        if (fabs(pivot->value) < SINGULAR)
            continue;
        counts[line] = across_counts[pivot->index] = 0;
        DOPT_EACH (term, across, pivot->index)
            if (counts[term->index] && --counts[term->index] == 1)
                factor->queue[waiting++] = term->index;
        uint32_t row = by_row ? line : pivot->index;
        basis[row] = factor->members[by_row ? pivot->index : line];
        if (!dopt_sparse_open(factor->run, etas, dopt_sparse_length(columns, basis[row])))
            return false;
        dopt_sparse_put(etas, row, 1 / pivot->value);
        DOPT_EACH (term, columns, basis[row]) {
            etas->terms[etas->size] = *term;
            etas->size += term->index != row;
        }
        dopt_sparse_close(etas);
    }
    return true;
}

/* Apply the etas from `first` on to a column. The result is left in `dense`, and the rows of its
 * nonzeros in `queue`. Returns their number. */
static size_t solve_sparse(dopt_factor *factor, const dopt_sparse *columns, size_t column,
                           size_t first)
{
    const dopt_sparse *etas = &factor->etas;
    double *dense = factor->dense;
    size_t count = 0;
    DOPT_EACH (term, columns, column) {
        dense[term->index] = term->value;
        factor->marked[factor->queue[count++] = term->index] = true;
    }
    factor->work += etas->count - first;
    for (size_t k = first; k < etas->count; k++) {
        const dopt_term *term = etas->terms + etas->starts[k],
                        *end = etas->terms + etas->starts[k + 1];
        double step = dense[term->index];
        if (step == 0)
            continue;
        factor->work += (size_t)(end - term);
        while (++term < end) {
            dense[term->index] -= step * term->value;
            factor->queue[count] = term->index;
            count += !factor->marked[term->index];
            factor->marked[term->index] = true;
        }
    }
    return count;
}

/* Among the entries that are large enough to be stable, take the one in the shortest row. Returns
 * UNPIVOTED if the column depends on earlier ones. */
static uint32_t choose_pivot(const dopt_factor *factor, const uint32_t *basis, size_t count)
{
    double largest = 0, best_size = 0;
    for (size_t k = 0; k < count; k++)
        if (basis[factor->queue[k]] == UNPIVOTED)
            largest = dopt_fmax(largest, fabs(factor->dense[factor->queue[k]]));
    uint32_t best = UNPIVOTED, fewest = UINT32_MAX;
    for (size_t k = 0; k < count && largest >= SINGULAR; k++) {
        uint32_t row = factor->queue[k], length = factor->row_counts[row];
        double size = fabs(factor->dense[row]);
        if (basis[row] == UNPIVOTED && size >= THRESHOLD * largest &&
            (length < fewest || (length == fewest && size > best_size)))
            best = row, fewest = length, best_size = size;
    }
    return best;
}

/* Eliminate kernel column k, which adds one eta to L and one to U. */
static bool eliminate(dopt_factor *factor, const dopt_sparse *columns, uint32_t *basis, size_t k,
                      size_t first)
{
    dopt_sparse *lower = &factor->etas, *upper = &factor->upper;
    size_t count = solve_sparse(factor, columns, factor->members[k], first);
    uint32_t pivot = choose_pivot(factor, basis, count);
    bool room =
        dopt_sparse_open(factor->run, lower, count) && dopt_sparse_open(factor->run, upper, count);
    if (room && pivot != UNPIVOTED) {
        double reciprocal = 1 / factor->dense[pivot];
        dopt_sparse_put(lower, pivot, 1);
        dopt_sparse_put(upper, pivot, reciprocal);
        for (size_t i = 0; i < count; i++) {
            uint32_t row = factor->queue[i];
            double value = factor->dense[row];
            if (row == pivot || fabs(value) < NEGLIGIBLE)
                continue;
            if (basis[row] == UNPIVOTED)
                dopt_sparse_put(lower, row, value * reciprocal);
            else
                dopt_sparse_put(upper, row, value);
        }
        if (lower->size > lower->starts[lower->count] + 1)
            dopt_sparse_close(lower);
        dopt_sparse_close(upper);
        basis[pivot] = factor->members[k];
    }
    for (size_t i = 0; i < count; i++)
        factor->dense[factor->queue[i]] = factor->marked[factor->queue[i]] = 0;
    DOPT_EACH (term, &factor->kernel, k)
        factor->row_counts[term->index] -= factor->row_counts[term->index] > 0;
    return room;
}

bool dopt_factor_build(dopt_factor *factor, const dopt_sparse *columns, uint32_t *basis,
                       size_t rows)
{
    dopt_sparse_truncate(&factor->etas, 0);
    dopt_sparse_truncate(&factor->upper, 0);
    factor->work = 4 * rows;
    bool ok = gather_kernel(factor, columns, basis, rows) &&
              pivot_singletons(factor, columns, basis, true) &&
              pivot_singletons(factor, columns, basis, false);
    size_t count = 0, first = factor->etas.count;
    for (uint32_t k = 0; ok && k < factor->kernel.count; k++)
        if (factor->column_counts[k])
            factor->order[count++] = (dopt_entry){factor->column_counts[k], 0, k};
    dopt_sort(NULL, factor->order, factor->order + rows, count);
    for (size_t k = 0; ok && k < count; k++) {
        size_t before = factor->work;
        ok = eliminate(factor, columns, basis, factor->order[k].item, first) &&
             dopt_run_tick(factor->run, (factor->work - before) / 2);
    }
    /* Back substitution applies the etas of U last to first. */
    for (size_t k = factor->upper.count; ok && k--;)
        ok = dopt_sparse_append(factor->run, &factor->etas, &factor->upper, k);
    for (size_t i = 0; i < rows; i++)
        if (basis[i] == UNPIVOTED)
            basis[i] = (uint32_t)(columns->count + i);
    dopt_sparse_truncate(&factor->etas, factor->etas.count);
    factor->built = factor->etas.count;
    factor->work += 6 * factor->etas.size;
    return ok;
}

void dopt_factor_ftran(const dopt_factor *factor, double *column)
{
    const dopt_sparse *etas = &factor->etas;
    for (size_t k = 0; k < etas->count; k++) {
        const dopt_term *term = etas->terms + etas->starts[k],
                        *end = etas->terms + etas->starts[k + 1];
        if (column[term->index] == 0)
            continue;
        double step = column[term->index] *= term->value;
        while (++term < end)
            column[term->index] -= step * term->value;
    }
}

void dopt_factor_ftran_pair(const dopt_factor *factor, double *first, double *second)
{
    const dopt_sparse *etas = &factor->etas;
    for (size_t k = 0; k < etas->count; k++) {
        const dopt_term *term = etas->terms + etas->starts[k],
                        *end = etas->terms + etas->starts[k + 1];
        double one = first[term->index] *= term->value, other = second[term->index] *= term->value;
        if (fabs(one) + fabs(other) < NEGLIGIBLE)
            continue;
        while (++term < end) {
            dopt_term copy = *term;
            first[copy.index] -= one * copy.value;
            second[copy.index] -= other * copy.value;
        }
    }
}

void dopt_factor_btran(const dopt_factor *factor, double *row)
{
    const dopt_sparse *etas = &factor->etas;
    for (size_t k = etas->count; k--;) {
        const dopt_term *pivot = etas->terms + etas->starts[k], *term = pivot + 1;
        const dopt_term *end = etas->terms + etas->starts[k + 1];
        /* Two partial sums let the processor overlap the additions. */
        double even = row[pivot->index], odd = 0;
        for (; term + 1 < end; term += 2) {
            even -= term[0].value * row[term[0].index];
            odd -= term[1].value * row[term[1].index];
        }
        if (term < end)
            odd -= term->value * row[term->index];
        row[pivot->index] = (even + odd) * pivot->value;
    }
}

bool dopt_factor_update(dopt_factor *factor, const double *column, size_t rows, size_t row)
{
    dopt_sparse *etas = &factor->etas;
    assert(row < rows && column[row] != 0);
    if (!dopt_sparse_open(factor->run, etas, rows))
        return false;
    dopt_sparse_put(etas, row, 1 / column[row]);
    dopt_term *next = etas->terms + etas->size;
    for (uint32_t i = 0; i < rows; i++) {
        *next = (dopt_term){column[i], i};
        next += (fabs(column[i]) > NEGLIGIBLE) & (i != row);
    }
    etas->size = (size_t)(next - etas->terms);
    dopt_sparse_close(etas);
    return true;
}

bool dopt_factor_is_stale(const dopt_factor *factor)
{
    size_t updates = dopt_factor_updates(factor);
    if (updates == 0)
        return false;
    /* The updates have cost about this much in all the solves so far. */
    size_t spent = updates * (factor->etas.size - factor->etas.starts[factor->built]);
    return updates >= MOST_UPDATES || spent > 2 * factor->work + 2000;
}

/* FTRAN of the sum of the basic columns must give a vector of ones. The same steps on magnitudes
 * bound how far rounding and dropped entries can have grown, so a badly conditioned basis passes.
 */
bool dopt_factor_audit(const dopt_factor *factor, const dopt_sparse *columns, const uint32_t *basis,
                       size_t rows, double *sum, double *size)
{
    const dopt_sparse *etas = &factor->etas;
    if (factor->built > etas->count || !dopt_sparse_audit(etas, rows))
        return false;
    for (size_t i = 0; i < rows; i++)
        sum[i] = 0, size[i] = 1;
    for (size_t i = 0; i < rows; i++)
        if (basis[i] >= columns->count)
            sum[basis[i] - columns->count] += 1;
        else
            DOPT_EACH (term, columns, basis[i])
                sum[term->index] += term->value, size[term->index] += fabs(term->value);
    dopt_factor_ftran(factor, sum);
    for (size_t k = 0; k < etas->count; k++) {
        const dopt_term *pivot = etas->terms + etas->starts[k];
        double step = size[pivot->index] = 1 + size[pivot->index] * fabs(pivot->value);
        DOPT_EACH (term, etas, k)
            size[term->index] += term == pivot ? 0 : step * fabs(term->value);
    }
    for (size_t i = 0; i < rows; i++)
        if (fabs(sum[i] - 1) > 1e-6 * size[i])
            return false;
    return true;
}
