/* Zero-half cuts (Caprara and Fischetti, 1996), found by Gaussian elimination modulo 2 (Koster,
 * Zymolka and Kutschka, 2009). Half a sum of whole rows rounds down to a violated cut if its side
 * is odd, and the rows' slacks and the distances of its odd columns from their bounds add up to
 * less than 1. Odd cycles are the best-known case. */
#include "base/sort.h"
#include "mip/cuts/separator.h"

#define MOST_ROWS 1500
#define MOST_CUTS 200

/* Each line has a bit for each column that is off its bounds, then one for each row that went into
 * it, and last one for an odd side. `costs` has the distance or slack that goes with each bit. */
typedef struct {
    size_t columns, rows, words;
    uint64_t *lines;
    double *costs, *slacks; /* the latter estimates, by line, the cost of its rows */
    dopt_entry *column_order, *row_order;
    uint32_t *places; /* by column: its bit, counted from 1 */
} parity_system;

static bool has_bit(const uint64_t *line, size_t bit)
{
    return line[bit / 64] >> bit % 64 & 1;
}

static void flip_bit(uint64_t *line, size_t bit)
{
    line[bit / 64] ^= UINT64_C(1) << bit % 64;
}

static bool is_odd(double whole)
{
    return fabs(whole) < 0x1p52 && (int64_t)whole % 2;
}

static double nearer_bound(const dopt_dual *lp, size_t j)
{
    return lp->upper[j] - lp->x[j] < lp->x[j] - lp->lower[j] ? lp->upper[j] : lp->lower[j];
}

static void choose_rows_and_columns(const dopt_separator *separator, parity_system *self)
{
    const dopt_dual *lp = separator->lp;
    for (uint32_t j = 0; j < lp->n; j++)
        if (lp->linear->integer[j] && dopt_distance_to_bound(lp, j) > 1e-6)
            self->column_order[self->columns++] =
                (dopt_entry){-dopt_key_of(dopt_distance_to_bound(lp, j)), 0, j};
    dopt_sort(NULL, self->column_order, self->column_order + self->columns, self->columns);
    for (uint32_t k = 0; k < self->columns; k++)
        self->places[self->column_order[k].item] = k + 1;
    self->row_order = self->column_order + self->columns;
    for (uint32_t i = 0; i < lp->m; i++) {
        double unit = lp->linear->sides[i].unit;
        double slack = unit ? dopt_fmax(dopt_distance_to_bound(lp, lp->n + i), 0) / unit : 1;
        size_t length = dopt_sparse_length(&lp->linear->rows, i);
        bool matters = false;
        if (slack < 0.9)
            DOPT_EACH (term, &lp->linear->rows, i)
                matters |= self->places[term->index];
        if (matters)
            self->row_order[self->rows++] =
                (dopt_entry){dopt_key_of(slack + 1e-5 * (double)length), 0, i};
    }
    dopt_sort(NULL, self->row_order, self->row_order + self->rows, self->rows);
    self->rows = self->rows < MOST_ROWS ? self->rows : MOST_ROWS;
    self->words = (self->columns + self->rows) / 64 + 1;
}

static void write_lines(dopt_separator *separator, parity_system *self)
{
    dopt_dual *lp = separator->lp;
    for (size_t k = 0; k < self->columns; k++)
        self->costs[k] = dopt_number_of(-self->column_order[k].key);
    for (size_t k = 0; k < self->rows; k++) {
        size_t row = self->row_order[k].item;
        uint64_t *line = self->lines + k * self->words;
        double unit = lp->linear->sides[row].unit;
        bool odd = is_odd(nearer_bound(lp, lp->n + row) / unit);
        DOPT_EACH (term, &lp->linear->rows, row) {
            if (!is_odd(term->value / unit))
                continue;
            odd ^= is_odd(nearer_bound(lp, term->index));
            if (self->places[term->index])
                flip_bit(line, self->places[term->index] - 1);
        }
        flip_bit(line, self->columns + k);
        if (odd)
            flip_bit(line, self->columns + self->rows);
        self->slacks[k] = self->costs[self->columns + k] = dopt_number_of(self->row_order[k].key);
        lp->work += 6 * (int64_t)dopt_sparse_length(&lp->linear->rows, row);
    }
}

/* Offer the cut of a line if it is violated. A line that gave a cut is cleared, and so is a pivot.
 */
static bool try_line(dopt_separator *separator, parity_system *self, size_t index)
{
    dopt_dual *lp = separator->lp;
    uint64_t *line = self->lines + index * self->words;
    size_t last = self->columns + self->rows;
    double cost = 0;
    if (!has_bit(line, last))
        return false;
    for (size_t word = 0; word < self->words && cost < 0.95; word++)
        for (uint64_t bits = line[word]; bits && cost < 0.95; bits &= bits - 1, lp->work += 3)
            cost += self->costs[64 * word + dopt_lowest_bit(bits)];
    if (cost >= 0.95)
        return false;
    for (size_t k = 0; k < self->rows; k++) {
        size_t row = self->row_order[k].item, slack = lp->n + row;
        double sign = nearer_bound(lp, slack) == lp->lower[slack] ? 1 : -1;
        if (has_bit(line, self->columns + k))
            dopt_base_add_row(separator, row, sign / 2 / lp->linear->sides[row].unit);
    }
    lp->work += 3 * (int64_t)self->rows;
    bool found = dopt_base_cut(separator, 1, true);
    dopt_sum_clear(&separator->base);
    memset(line, 0, self->words * sizeof *line);
    return found;
}

/* Eliminate the columns that are farthest from their bounds first, each by the line of least slack.
 */
static void eliminate(dopt_separator *separator, parity_system *self)
{
    size_t cuts = 0, words = self->words;
    for (size_t k = 0; k < self->rows; k++)
        cuts += try_line(separator, self, k);
    for (size_t bit = 0;
         bit < self->columns && cuts < MOST_CUTS && dopt_separator_has_time(separator); bit++) {
        size_t best = self->rows;
        for (size_t k = 0; k < self->rows; k++)
            if (has_bit(self->lines + k * words, bit) &&
                (best == self->rows || self->slacks[k] < self->slacks[best]))
                best = k;
        separator->lp->work += 2 * (int64_t)self->rows;
        if (best == self->rows || self->slacks[best] > self->costs[bit])
            continue;
        uint64_t *pivot = self->lines + best * words;
        for (size_t k = 0; k < self->rows; k++) {
            uint64_t *line = self->lines + k * words;
            if (k == best || !has_bit(line, bit))
                continue;
            for (size_t word = 0; word < words; word++)
                line[word] ^= pivot[word];
            self->slacks[k] += self->slacks[best];
            separator->lp->work += (int64_t)words;
            cuts += try_line(separator, self, k);
        }
        memset(pivot, 0, words * sizeof *pivot);
    }
}

void dopt_separate_zero_half(dopt_separator *separator)
{
    dopt_arena arena = {.run = separator->lp->run};
    parity_system self = {.column_order = separator->order};
    if (DOPT_TAKE(&arena, self.places, separator->lp->n))
        choose_rows_and_columns(separator, &self);
    DOPT_TAKE(&arena, self.lines, self.rows * self.words);
    DOPT_TAKE(&arena, self.costs, 64 * self.words);
    DOPT_TAKE(&arena, self.slacks, self.rows);
    if (!arena.failed && self.rows) {
        write_lines(separator, &self);
        eliminate(separator, &self);
    }
    dopt_arena_release(&arena);
}
