/* One round of separation: gather candidate cuts, and add the most efficacious ones that are not
 * nearly parallel. */
#include "mip/cuts.h"

#include <assert.h>

#include "base/arithmetic.h"
#include "base/sort.h"

#define LEAST_EFFICACY 1e-4
#define MOST_PARALLEL 0.9
#define GOMORY_ROWS 100

bool dopt_separator_init(dopt_separator *separator, dopt_dual *lp)
{
    size_t n = lp->n, total = n + lp->row_room;
    *separator = (dopt_separator){.arena = {.run = lp->run},
                                  .lp = lp,
                                  .longest = 100 + n / 10,
                                  .room = 3 * lp->row_room + GOMORY_ROWS};
    dopt_arena *arena = &separator->arena;
    DOPT_TAKE(arena, separator->sides, separator->room);
    DOPT_TAKE(arena, separator->ranks, 2 * separator->room);
    DOPT_TAKE(arena, separator->dense, n);
    DOPT_TAKE(arena, separator->sizes, n);
    DOPT_TAKE(arena, separator->support, n + 1);
    DOPT_TAKE(arena, separator->items, total);
    DOPT_TAKE(arena, separator->cover, n);
    DOPT_TAKE(arena, separator->order, 2 * total);
    DOPT_TAKE(arena, separator->table, 4 * n + 64);
    return !arena->failed;
}

void dopt_separator_release(dopt_separator *separator)
{
    dopt_sparse_release(separator->arena.run, &separator->pool);
    dopt_arena_release(&separator->arena);
}

void dopt_cuts_offer(dopt_separator *separator, double side, double unit)
{
    dopt_sparse *pool = &separator->pool;
    double excess = -side, length = 0;
    for (size_t k = pool->starts[pool->count]; k < pool->size; k++) {
        excess += pool->terms[k].value * separator->lp->x[pool->terms[k].index];
        length += pool->terms[k].value * pool->terms[k].value;
    }
    length = sqrt(length);
    if (!(excess > LEAST_EFFICACY * length && length > 0) || pool->count == separator->room)
        return;
    /* Short cuts keep the factorisation sparse. */
    double terms = (double)(pool->size - pool->starts[pool->count]);
    double merit = excess / length / sqrt(sqrt(terms + 5));
    separator->ranks[pool->count] = (dopt_entry){-dopt_key_of(merit), 0, (uint32_t)pool->count};
    separator->sides[pool->count] = (dopt_sides){-HUGE_VAL, side, unit, 0, false};
    dopt_sparse_close(pool);
}

static void separate_rows(dopt_separator *separator, size_t model_rows)
{
    dopt_dual *lp = separator->lp;
    const dopt_linear *linear = lp->linear;
    for (size_t row = 0; row < model_rows; row++) {
        bool fractional = false, plain = linear->sides[row].unit == 1;
        DOPT_EACH (term, &linear->rows, row) {
            double value = lp->x[term->index];
            fractional |= linear->integer[term->index] && lp->state[term->index] == DOPT_BASIC &&
                          fabs(value - floor(value + 0.5)) > 1e-6;
        }
        size_t length = dopt_sparse_length(&linear->rows, row);
        if (!dopt_run_tick(lp->run, 16 * length))
            return;
        /* A row of ones has nothing to round. */
        if (!fractional || plain)
            continue;
        lp->work += 40 * (int64_t)length;
        if (linear->sides[row].high < HUGE_VAL)
            dopt_separate_cover(separator, row, 1);
        if (linear->sides[row].low > -HUGE_VAL)
            dopt_separate_cover(separator, row, -1);
        dopt_separate_mir(separator, row);
    }
}

/* Try Gomory cuts on the most fractional rows of the tableau, preferring those of small norm. */
static void separate_tableau(dopt_separator *separator)
{
    dopt_dual *lp = separator->lp;
    size_t count = 0;
    for (uint32_t i = 0; i < lp->m; i++) {
        size_t j = lp->basis[i];
        double fraction = lp->x[j] - floor(lp->x[j]);
        if (j < lp->n && lp->linear->integer[j] && fraction > 0.01 && fraction < 0.99)
            separator->order[count++] =
                (dopt_entry){-dopt_key_of(fraction * (1 - fraction) / lp->weights[j]), 0, i};
    }
    dopt_sort(NULL, separator->order, separator->order + count, count);
    for (size_t k = 0; k < count && k < GOMORY_ROWS; k++) {
        int64_t before = lp->work;
        dopt_separate_gomory(separator, separator->order[k].item);
        if (!dopt_run_tick(lp->run, (size_t)(lp->work - before)))
            return;
    }
}

/* Whether a candidate points nearly the same way as one of the rows from `first` on. */
static bool is_parallel(dopt_separator *separator, size_t candidate, const dopt_sparse *rows,
                        size_t first)
{
    double own_length = 0;
    bool parallel = false;
    DOPT_EACH (term, &separator->pool, candidate) {
        separator->dense[term->index] = term->value;
        own_length += term->value * term->value;
    }
    for (size_t row = first; row < rows->count && !parallel; row++) {
        double product = 0, length = 0;
        DOPT_EACH (term, rows, row) {
            product += term->value * separator->dense[term->index];
            length += term->value * term->value;
        }
        parallel = product > MOST_PARALLEL * sqrt(length * own_length);
    }
    DOPT_EACH (term, &separator->pool, candidate)
        separator->dense[term->index] = 0;
    return parallel;
}

size_t dopt_cuts_add(dopt_separator *separator, dopt_linear *linear, size_t model_rows, bool gomory)
{
    dopt_dual *lp = separator->lp;
    dopt_sparse *pool = &separator->pool, *rows = &linear->rows;
    size_t first = rows->count;
    dopt_sparse_truncate(pool, 0);
    separate_rows(separator, model_rows);
    if (gomory)
        separate_tableau(separator);
    assert(dopt_separator_audit(separator));
    dopt_sort(NULL, separator->ranks, separator->ranks + separator->room, pool->count);
    size_t most_terms = rows->size + 300 + (model_rows ? rows->starts[model_rows] : 0) / 2;
    for (size_t k = 0; k < pool->count && rows->count < lp->row_room && rows->size < most_terms;
         k++) {
        size_t candidate = separator->ranks[k].item;
        if (!dopt_run_tick(lp->run, rows->size - rows->starts[first]))
            break;
        if (is_parallel(separator, candidate, rows, first))
            continue;
        if (!dopt_sparse_open(lp->run, rows, dopt_sparse_length(pool, candidate)))
            break;
        DOPT_EACH (term, pool, candidate)
            dopt_sparse_put(rows, term->index, term->value);
        if (!dopt_linear_close_row(linear, separator->sides[candidate]))
            break;
        lp->state[lp->n + rows->count - 1] = DOPT_BASIC;
        lp->weights[lp->n + rows->count - 1] = 1;
    }
    return rows->count - first;
}

bool dopt_cuts_drop_slack(dopt_dual *lp, dopt_linear *linear, size_t model_rows)
{
    dopt_sparse *rows = &linear->rows;
    size_t count = rows->count, start = rows->starts[model_rows];
    dopt_sparse_truncate(rows, model_rows);
    for (size_t row = model_rows; row < count; row++) {
        size_t end = rows->starts[row + 1], from = lp->n + row, to = lp->n + rows->count;
        /* Rows beyond the simplex's have only just been added. */
        if (row >= lp->m || lp->state[from] != DOPT_BASIC) {
            memmove(rows->terms + rows->size, rows->terms + start,
                    (end - start) * sizeof *rows->terms);
            rows->size += end - start;
            linear->sides[rows->count] = linear->sides[row];
            lp->state[to] = lp->state[from];
            lp->weights[to] = lp->weights[from];
            dopt_sparse_close(rows);
        }
        start = end;
    }
    return dopt_linear_transpose(linear) && dopt_dual_reload(lp);
}

bool dopt_separator_audit(const dopt_separator *separator)
{
    const dopt_dual *lp = separator->lp;
    if (!dopt_sparse_audit(&separator->pool, lp->n))
        return false;
    for (size_t j = 0; j < lp->n; j++)
        if (separator->dense[j] != 0 || separator->sizes[j] != 0)
            return false;
    for (size_t k = 0; k < separator->pool.count; k++) {
        double excess = -separator->sides[k].high;
        DOPT_EACH (term, &separator->pool, k)
            excess += term->value * lp->x[term->index];
        if (!(excess > 0))
            return false;
    }
    return true;
}
