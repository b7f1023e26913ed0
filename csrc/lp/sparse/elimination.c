/* The first and last stages of Gaussian elimination: the singletons, and a dense remainder. */
#include "lp/sparse/elimination.h"

#include "base/arithmetic.h"

void dopt_elimination_init(dopt_elimination *matrix, dopt_arena *arena, size_t room)
{
    *matrix = (dopt_elimination){.run = arena->run};
    DOPT_TAKE(arena, matrix->columns.lines, room);
    DOPT_TAKE(arena, matrix->rows.lines, room);
    DOPT_TAKE(arena, matrix->row_slots, room);
    DOPT_TAKE(arena, matrix->column_slots, room);
    DOPT_TAKE(arena, matrix->row_counts, room);
    DOPT_TAKE(arena, matrix->column_counts, room);
    DOPT_TAKE(arena, matrix->queue, room + 1);
    DOPT_TAKE(arena, matrix->row_links, 2 * room + 1);
    DOPT_TAKE(arena, matrix->column_links, 2 * room + 1);
    DOPT_TAKE(arena, matrix->largest, room);
    DOPT_TAKE(arena, matrix->multipliers, room);
}

void dopt_elimination_release(dopt_elimination *matrix)
{
    dopt_free(matrix->run, matrix->columns.terms);
    dopt_free(matrix->run, matrix->rows.terms);
    dopt_free(matrix->run, matrix->dense);
}

/* Pivot on singleton rows, or on singleton columns, until none is left. Each pivot may create new
 * singletons. The lines keep their terms, and only the counts fall. */
static inline bool pivot_singletons(dopt_elimination *matrix, bool by_row)
{
    const dopt_lines *lines = by_row ? &matrix->rows : &matrix->columns;
    const dopt_lines *across = by_row ? &matrix->columns : &matrix->rows;
    const uint32_t *slots = by_row ? matrix->row_slots : matrix->column_slots;
    const uint32_t *across_slots = by_row ? matrix->column_slots : matrix->row_slots;
    uint32_t *counts = by_row ? matrix->row_counts : matrix->column_counts, *queue = matrix->queue;
    dopt_lines *factor = by_row ? matrix->lower : matrix->upper;
    size_t waiting = 0;
    for (uint32_t line = 0; line < matrix->size; line++) {
        queue[waiting] = line;
        waiting += (counts[line] == 1) & (slots[line] == DOPT_NO_SLOT);
    }
    for (size_t next = 0; next < waiting; next++) {
        uint32_t line = queue[next];
        if (counts[line] != 1)
            continue;
        const dopt_cell *pivot = lines->terms + lines->lines[line].start;
        while (across_slots[pivot->index] != DOPT_NO_SLOT)
            pivot++;
        if (fabs(pivot->value) < DOPT_SINGULAR_PIVOT)
            continue;
        size_t slot = matrix->slot, other = pivot->index, length = across->lines[other].count;
        if (!(by_row ? dopt_elimination_pivot(matrix, line, other, pivot->value, length, 0)
                     : dopt_elimination_pivot(matrix, other, line, pivot->value, 0, length)))
            return false;
        double scale = by_row ? matrix->reciprocals[slot] : 1;
        dopt_cell *out = factor->terms + factor->lines[slot].start;
        uint32_t count = 0;
        DOPT_ALONG (term, across, other) {
            bool active = slots[term->index] == DOPT_NO_SLOT;
            out[count] = (dopt_cell){term->value * scale, term->index, (uint32_t)slot};
            count += active;
            queue[waiting] = term->index;
            waiting += (--counts[term->index] == 1) & active;
        }
        factor->lines[slot].count = count;
        dopt_lines_trim(factor, slot);
    }
    return true;
}

bool dopt_eliminate(dopt_elimination *matrix)
{
    size_t size = matrix->size, end = matrix->slot + size;
    if (!dopt_lines_transpose(matrix->run, &matrix->rows, &matrix->columns, 0, size))
        return false;
    for (size_t k = 0; k < size; k++) {
        matrix->row_slots[k] = matrix->column_slots[k] = DOPT_NO_SLOT;
        matrix->row_counts[k] = matrix->rows.lines[k].count;
        matrix->column_counts[k] = matrix->columns.lines[k].count;
    }
    matrix->work = 50 * size + 6 * matrix->rows.size;
    return pivot_singletons(matrix, false) && pivot_singletons(matrix, true) &&
           (matrix->slot == end || dopt_eliminate_nucleus(matrix, end - matrix->slot));
}

static void subtract_multiple(double *restrict from, const double *restrict line, double times,
                              size_t count)
{
    for (size_t i = 0; i < count; i++)
        from[i] -= times * line[i];
}

/* Copy the active part to `dense`, column by column. The counts become the lists of its rows and
 * columns. */
static bool gather_dense(dopt_elimination *matrix, size_t left)
{
    if (!DOPT_RESERVE(matrix->run, matrix->dense, matrix->dense_room, left * left))
        return false;
    memset(matrix->dense, 0, left * left * sizeof *matrix->dense);
    uint32_t *places = matrix->queue;
    for (uint32_t i = 0, count = 0; i < matrix->size; i++)
        if (matrix->row_slots[i] == DOPT_NO_SLOT)
            matrix->row_counts[places[i] = count++] = i;
    /* The columns are eliminated last to first, so the shortest go last. */
    size_t count = left;
    for (size_t head = matrix->size; count; head++)
        for (size_t j = matrix->column_links[head].next; j != head;
             j = matrix->column_links[j].next) {
            matrix->column_counts[--count] = (uint32_t)j;
            DOPT_ALONG (term, &matrix->columns, j)
                matrix->dense[count * left + places[term->index]] = term->value;
        }
    return true;
}

/* Partial pivoting. The pivot's row is overwritten by the last, so the active part stays a
 * rectangle in the corner. */
bool dopt_eliminate_dense(dopt_elimination *matrix, size_t left)
{
    if (!gather_dense(matrix, left))
        return false;
    uint32_t *rows = matrix->row_counts, *columns = matrix->column_counts;
    for (size_t k = left, height = left; k--;) {
        double *column = matrix->dense + k * left, largest = 0;
        size_t best = 0, slot = matrix->slot;
        for (size_t i = 0; i < height; i++)
            if (fabs(column[i]) > largest)
                largest = fabs(column[best = i]);
        if (largest < DOPT_SINGULAR_PIVOT)
            continue;
        height--;
        if (!dopt_elimination_pivot(matrix, rows[best], columns[k], column[best], height, k))
            return false;
        rows[best] = rows[height], column[best] = column[height];
        for (size_t i = 0; i < height; i++) {
            column[i] *= matrix->reciprocals[slot];
            if (fabs(column[i]) > DOPT_NEGLIGIBLE_ENTRY)
                dopt_lines_put(matrix->lower, slot, rows[i], column[i]);
        }
        dopt_lines_trim(matrix->lower, slot);
        for (size_t j = 0; j < k; j++) {
            double *other = matrix->dense + j * left, value = other[best];
            other[best] = other[height];
            if (fabs(value) > DOPT_NEGLIGIBLE_ENTRY) {
                dopt_lines_put(matrix->upper, slot, columns[j], value);
                subtract_multiple(other, column, value, height);
            }
        }
        dopt_lines_trim(matrix->upper, slot);
        size_t work = 8 * height + matrix->upper->lines[slot].count * height / 3;
        matrix->work += work;
        if (!dopt_run_tick(matrix->run, work / 2))
            return false;
    }
    return true;
}
