/* Markowitz's pivot rule (1957) with threshold pivoting, searched as by Suhl and Suhl (1990): among
 * the entries that are large within their columns, take one whose row and column are short. The
 * columns hold the values, and the rows only the pattern. */
#include "base/arithmetic.h"
#include "lp/sparse/elimination.h"

#define THRESHOLD 0.1
#define SEARCHED_LINES 4
#define DENSE_SHARE 0.6

typedef struct {
    size_t row, column;
    double fill; /* the most fill-in that it can cause */
} candidate;

/* The head of the list of lines of length k is link `size + k`. */
static void enlist(dopt_link *links, size_t line, size_t head)
{
    links[line] = (dopt_link){links[head].next, (uint32_t)head};
    links[links[head].next].previous = (uint32_t)line;
    links[head].next = (uint32_t)line;
}

static void delist(dopt_link *links, size_t line)
{
    links[links[line].previous].next = links[line].next;
    links[links[line].next].previous = links[line].previous;
}

/* Drop what the singletons have eliminated from the active lines, and list those by length. Returns
 * the number of terms left. */
static size_t list_lines(dopt_lines *lines, dopt_link *links, const uint32_t *slots,
                         const uint32_t *across_slots, size_t size, size_t left)
{
    size_t total = 0;
    for (size_t head = size; head <= size + left; head++)
        links[head] = (dopt_link){(uint32_t)head, (uint32_t)head};
    for (size_t line = 0; line < size; line++) {
        if (slots[line] != DOPT_NO_SLOT)
            continue;
        dopt_cell *kept = lines->terms + lines->lines[line].start;
        uint32_t count = 0;
        DOPT_ALONG (term, lines, line) {
            kept[count] = *term;
            count += across_slots[term->index] == DOPT_NO_SLOT;
        }
        total += lines->lines[line].count = count;
        enlist(links, line, size + count);
    }
    return total;
}

/* The least entry of a column that may be a pivot. A negative `largest` is out of date. */
static double least_pivot(dopt_elimination *matrix, size_t column)
{
    if (matrix->largest[column] < 0) {
        double largest = 0;
        DOPT_ALONG (term, &matrix->columns, column)
            largest = dopt_fmax(largest, fabs(term->value));
        matrix->largest[column] = largest;
    }
    return dopt_fmax(THRESHOLD * matrix->largest[column], DOPT_SINGULAR_PIVOT);
}

static void search_column(dopt_elimination *matrix, size_t column, candidate *best)
{
    double least = least_pivot(matrix, column), others = matrix->columns.lines[column].count - 1;
    DOPT_ALONG (term, &matrix->columns, column) {
        double fill = others * (matrix->rows.lines[term->index].count - 1);
        if (fill < best->fill && fabs(term->value) >= least)
            *best = (candidate){term->index, column, fill};
    }
}

static void search_row(dopt_elimination *matrix, size_t row, candidate *best)
{
    const dopt_lines *columns = &matrix->columns;
    double others = matrix->rows.lines[row].count - 1;
    DOPT_ALONG (term, &matrix->rows, row) {
        double fill = others * (columns->lines[term->index].count - 1);
        if (fill >= best->fill)
            continue;
        const dopt_cell *entry = columns->terms + columns->lines[term->index].start;
        while (entry->index != row)
            entry++;
        if (fabs(entry->value) >= least_pivot(matrix, term->index))
            *best = (candidate){row, term->index, fill};
    }
}

/* Search the shortest few lines. The fill is infinite if no entry can be a pivot. */
static candidate choose_pivot(dopt_elimination *matrix, size_t left)
{
    candidate best = {0, 0, HUGE_VAL};
    size_t searched = 0;
    for (size_t length = 1; length <= left; length++) {
        size_t head = matrix->size + length;
        double unbeatable = (double)(length - 1) * (double)(length - 1);
        for (int by_row = 0; by_row < 2; by_row++) {
            const dopt_link *links = by_row ? matrix->row_links : matrix->column_links;
            for (size_t line = links[head].next; line != head; line = links[line].next) {
                if (by_row)
                    search_row(matrix, line, &best);
                else
                    search_column(matrix, line, &best);
                matrix->work += 10 + 3 * length;
                if (best.fill <= unbeatable ||
                    (++searched >= SEARCHED_LINES && best.fill < HUGE_VAL))
                    return best;
            }
        }
    }
    return best;
}

/* Subtract `times` the multipliers of this slot from a column. `row_counts` remembers the last
 * column in which each row was seen, and a row that is not seen here fills in. */
static bool update_column(dopt_elimination *matrix, size_t slot, uint32_t column, double times,
                          size_t *terms)
{
    uint32_t *seen = matrix->row_counts;
    const double *multipliers = matrix->multipliers;
    DOPT_ALONG (term, &matrix->columns, column) {
        term->value -= times * multipliers[term->index];
        seen[term->index] = column;
    }
    DOPT_ALONG (term, matrix->lower, slot) {
        if (seen[term->index] == column)
            continue;
        ++*terms;
        if (!dopt_lines_push(matrix->run, &matrix->columns, column, term->index,
                             -times * term->value) ||
            !dopt_lines_push(matrix->run, &matrix->rows, term->index, column, 0))
            return false;
    }
    matrix->work += 2 * (matrix->columns.lines[column].count + matrix->lower->lines[slot].count);
    return true;
}

static bool eliminate(dopt_elimination *matrix, size_t row, size_t column, size_t *terms)
{
    dopt_lines *rows = &matrix->rows, *columns = &matrix->columns;
    size_t slot = matrix->slot;
    double pivot = dopt_lines_remove(columns, column, row);
    dopt_lines_remove(rows, row, column);
    size_t height = columns->lines[column].count, width = rows->lines[row].count;
    if (!dopt_elimination_pivot(matrix, row, column, pivot, height, width))
        return false;
    *terms -= height + width + 1;
    delist(matrix->row_links, row);
    delist(matrix->column_links, column);
    DOPT_ALONG (term, columns, column) {
        double multiplier = term->value * matrix->reciprocals[slot];
        dopt_lines_remove(rows, term->index, column);
        if (fabs(multiplier) > DOPT_NEGLIGIBLE_ENTRY)
            dopt_lines_put(matrix->lower, slot, term->index,
                           matrix->multipliers[term->index] = multiplier);
    }
    dopt_lines_trim(matrix->lower, slot);
    for (size_t k = 0; k < width; k++) {
        uint32_t other = rows->terms[rows->lines[row].start + k].index;
        double value = dopt_lines_remove(columns, other, row);
        if (fabs(value) > DOPT_NEGLIGIBLE_ENTRY) {
            dopt_lines_put(matrix->upper, slot, other, value);
            if (height && !update_column(matrix, slot, other, value, terms))
                return false;
        }
        matrix->largest[other] = -1;
        delist(matrix->column_links, other);
        enlist(matrix->column_links, other, matrix->size + columns->lines[other].count);
    }
    dopt_lines_trim(matrix->upper, slot);
    DOPT_ALONG (term, columns, column) {
        matrix->multipliers[term->index] = 0;
        delist(matrix->row_links, term->index);
        enlist(matrix->row_links, term->index, matrix->size + rows->lines[term->index].count);
    }
    matrix->work += 40 + 25 * (height + width);
    return true;
}

bool dopt_eliminate_nucleus(dopt_elimination *matrix, size_t left)
{
    size_t size = matrix->size;
    list_lines(&matrix->rows, matrix->row_links, matrix->row_slots, matrix->column_slots, size,
               left);
    size_t terms = list_lines(&matrix->columns, matrix->column_links, matrix->column_slots,
                              matrix->row_slots, size, left);
    for (size_t k = 0; k < size; k++)
        matrix->largest[k] = -1, matrix->multipliers[k] = 0, matrix->row_counts[k] = DOPT_NO_SLOT;
    for (; left; left--) {
        if ((double)terms >= DENSE_SHARE * (double)left * (double)left)
            return dopt_eliminate_dense(matrix, left);
        size_t before = matrix->work;
        candidate best = choose_pivot(matrix, left);
        if (best.fill == HUGE_VAL)
            break;
        if (!eliminate(matrix, best.row, best.column, &terms) ||
            !dopt_run_tick(matrix->run, (matrix->work - before) / 2))
            return false;
    }
    return true;
}
