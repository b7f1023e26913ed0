/* Choosing among cuts. */
#include "mip/cuts.h"

#include "base/arithmetic.h"
#include "base/sort.h"

#define LEAST_DEPTH 1e-4
#define MOST_PARALLEL 0.9
#define GOMORY_ROWS 100

bool dopt_cutter_init(dopt_cutter *cutter, dopt_dual *lp)
{
    size_t n = lp->n, total = n + lp->row_room;
    *cutter = (dopt_cutter){.arena = {.run = lp->run},
                            .lp = lp,
                            .longest = 100 + n / 10,
                            .room = 3 * lp->row_room + GOMORY_ROWS};
    dopt_arena *arena = &cutter->arena;
    DOPT_TAKE(arena, cutter->sides, cutter->room);
    DOPT_TAKE(arena, cutter->ranks, 2 * cutter->room);
    DOPT_TAKE(arena, cutter->dense, n);
    DOPT_TAKE(arena, cutter->sizes, n);
    DOPT_TAKE(arena, cutter->support, n + 1);
    DOPT_TAKE(arena, cutter->items, total);
    DOPT_TAKE(arena, cutter->pieces, n);
    DOPT_TAKE(arena, cutter->order, 2 * total);
    DOPT_TAKE(arena, cutter->table, 4 * n + 64);
    return !arena->failed;
}

void dopt_cutter_release(dopt_cutter *cutter)
{
    dopt_sparse_release(cutter->arena.run, &cutter->pool);
    dopt_arena_release(&cutter->arena);
}

void dopt_cutter_offer(dopt_cutter *cutter, double side, double unit)
{
    dopt_sparse *pool = &cutter->pool;
    double excess = -side, length = 0;
    for (size_t k = pool->starts[pool->count]; k < pool->size; k++) {
        excess += pool->terms[k].value * cutter->lp->x[pool->terms[k].index];
        length += pool->terms[k].value * pool->terms[k].value;
    }
    length = sqrt(length);
    if (!(excess > LEAST_DEPTH * length && length > 0) || pool->count == cutter->room)
        return;
    /* Short cuts keep the factorisation sparse. */
    double terms = (double)(pool->size - pool->starts[pool->count]);
    double merit = excess / length / sqrt(sqrt(terms + 5));
    cutter->ranks[pool->count] = (dopt_entry){-dopt_key_of(merit), 0, (uint32_t)pool->count};
    cutter->sides[pool->count] = (dopt_sides){-HUGE_VAL, side, unit, 0, false};
    dopt_sparse_close(pool);
}

static void separate_rows(dopt_cutter *cutter, size_t own)
{
    dopt_dual *lp = cutter->lp;
    const dopt_linear *linear = lp->linear;
    for (size_t row = 0; row < own; row++) {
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
            dopt_separate_cover(cutter, row, 1);
        if (linear->sides[row].low > -HUGE_VAL)
            dopt_separate_cover(cutter, row, -1);
        dopt_separate_rounded_row(cutter, row);
    }
}

static void separate_tableau(dopt_cutter *cutter)
{
    dopt_dual *lp = cutter->lp;
    size_t count = 0;
    for (uint32_t i = 0; i < lp->m; i++) {
        size_t j = lp->basis[i];
        double fraction = lp->x[j] - floor(lp->x[j]);
        if (j < lp->n && lp->linear->integer[j] && fraction > 0.01 && fraction < 0.99)
            cutter->order[count++] =
                (dopt_entry){-dopt_key_of(fraction * (1 - fraction) / lp->weights[j]), 0, i};
    }
    dopt_sort(NULL, cutter->order, cutter->order + count, count);
    for (size_t k = 0; k < count && k < GOMORY_ROWS; k++) {
        int64_t before = lp->work;
        dopt_separate_gomory(cutter, cutter->order[k].item);
        if (!dopt_run_tick(lp->run, (size_t)(lp->work - before)))
            return;
    }
}

/* Whether a candidate points nearly the same way as one of the rows from `first` on. */
static bool is_parallel(dopt_cutter *cutter, size_t candidate, const dopt_sparse *rows,
                        size_t first)
{
    double own_length = 0;
    bool parallel = false;
    DOPT_EACH (term, &cutter->pool, candidate) {
        cutter->dense[term->index] = term->value;
        own_length += term->value * term->value;
    }
    for (size_t row = first; row < rows->count && !parallel; row++) {
        double product = 0, length = 0;
        DOPT_EACH (term, rows, row) {
            product += term->value * cutter->dense[term->index];
            length += term->value * term->value;
        }
        parallel = product > MOST_PARALLEL * sqrt(length * own_length);
    }
    DOPT_EACH (term, &cutter->pool, candidate)
        cutter->dense[term->index] = 0;
    return parallel;
}

size_t dopt_cutter_add(dopt_cutter *cutter, dopt_linear *linear, size_t own, bool gomory)
{
    dopt_dual *lp = cutter->lp;
    dopt_sparse *pool = &cutter->pool, *rows = &linear->rows;
    size_t first = rows->count;
    dopt_sparse_truncate(pool, 0);
    separate_rows(cutter, own);
    if (gomory)
        separate_tableau(cutter);
    dopt_sort(NULL, cutter->ranks, cutter->ranks + cutter->room, pool->count);
    size_t most_terms = rows->size + 300 + (own ? rows->starts[own] : 0) / 2;
    for (size_t k = 0; k < pool->count && rows->count < lp->row_room && rows->size < most_terms;
         k++) {
        size_t candidate = cutter->ranks[k].item;
        if (!dopt_run_tick(lp->run, rows->size - rows->starts[first]))
            break;
        if (is_parallel(cutter, candidate, rows, first))
            continue;
        if (!dopt_sparse_open(lp->run, rows, dopt_sparse_length(pool, candidate)))
            break;
        DOPT_EACH (term, pool, candidate)
            dopt_sparse_put(rows, term->index, term->value);
        if (!dopt_linear_close_row(linear, cutter->sides[candidate]))
            break;
        lp->state[lp->n + rows->count - 1] = DOPT_BASIC;
        lp->weights[lp->n + rows->count - 1] = 1;
    }
    return rows->count - first;
}

bool dopt_cuts_drop_slack(dopt_dual *lp, dopt_linear *linear, size_t own)
{
    dopt_sparse *rows = &linear->rows;
    size_t count = rows->count, start = rows->starts[own];
    dopt_sparse_truncate(rows, own);
    for (size_t row = own; row < count; row++) {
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
    return dopt_linear_index(linear) && dopt_dual_reload(lp);
}
