/* The edits that the reductions are made of. Each entry knows its place in the crossing line, so it
 * is removed in constant time. */
#include <assert.h>
#include <float.h>

#include "mip/presolve/presolver.h"

bool dopt_presolver_is_open(dopt_presolver *self)
{
    dopt_run_tick(self->arena.run, (size_t)(self->work - self->reported_work));
    self->reported_work = self->work;
    return !self->infeasible && self->arena.run->status == DOPT_OK;
}

void dopt_presolver_touch(dopt_presolver *self, size_t index, bool rewritten)
{
    dopt_row *row = &self->rows[index];
    row->measured &= !rewritten;
    self->reductions += rewritten;
    if (row->queued)
        return;
    row->queued = true;
    row->next = DOPT_NO_HANDLE;
    if (self->first_queued == DOPT_NO_HANDLE)
        self->first_queued = (uint32_t)index;
    else
        self->rows[self->last_queued].next = (uint32_t)index;
    self->last_queued = (uint32_t)index;
}

void dopt_presolver_narrow(dopt_presolver *self, size_t literal, double bound)
{
    size_t column = literal / 2;
    assert(!self->columns[column].substituted);
    assert(!self->columns[column].integer || dopt_is_whole(bound));
    self->infeasible |= bound > -self->least[literal ^ 1];
    if (self->infeasible || !(bound > self->least[literal]))
        return;
    self->least[literal] = bound;
    self->columns[column].changed = true;
    self->reductions++;
    if (dopt_presolver_range(self, column) == 0)
        self->fixed[self->fixed_count++] = (uint32_t)column;
    DOPT_EACH_ENTRY (entry, &self->by_column, column)
        dopt_presolver_touch(self, entry->index, false);
    self->work += dopt_entry_count(&self->by_column, column);
}

/* Fill a place in a line with its last entry. */
static void close_gap(dopt_lists *lines, const dopt_lists *crossing, size_t line, uint32_t place)
{
    dopt_nonzero *entries = dopt_entries(lines, line), last = entries[--lines->lists[line].count];
    if (place == dopt_entry_count(lines, line))
        return;
    entries[place] = last;
    dopt_entries(crossing, last.index)[last.twin].twin = place;
}

static void remove_entry(dopt_presolver *self, size_t row, uint32_t place)
{
    dopt_nonzero entry = dopt_entries(&self->by_row, row)[place];
    close_gap(&self->by_row, &self->by_column, row, place);
    close_gap(&self->by_column, &self->by_row, entry.index, entry.twin);
    self->columns[entry.index].changed = true;
    self->nonzeros--;
    self->work += 4;
}

/* Whether a limit is still what it stands for once a product is taken from it. */
static bool stays_exact(const dopt_row *row, double limit, double coefficient, double value)
{
    double term = coefficient * value;
    if (row->whole)
        return fabs(term) <= 0x1p53 && fabs(limit) <= 0x1p53 && fabs(limit - term) < 0x1p53 &&
               dopt_product_is_exact(coefficient, value);
    return !row->padding && dopt_is_short(coefficient) && dopt_is_short(value) &&
           dopt_is_short(limit) && dopt_product_is_exact(coefficient, value) &&
           dopt_sum_is_exact(limit, -term);
}

/* Returns the rounding error. */
static double subtract(dopt_row *row, unsigned side, double coefficient, double value)
{
    double limit = row->limit[side], term = coefficient * value;
    row->activity[side] -= term;
    row->size[side] += fabs(term);
    if (limit == HUGE_VAL || value == 0)
        return 0;
    row->limit[side] -= term;
    if (stays_exact(row, limit, coefficient, value))
        return 0;
    row->cancels |= row->whole;
    row->whole = false;
    return 2 * DBL_EPSILON * (fabs(limit) + fabs(term));
}

void dopt_row_lower_limit(dopt_row *row, unsigned side, double coefficient, double value)
{
    row->error += subtract(row, side, coefficient, value);
}

void dopt_row_take_out(dopt_row *row, double coefficient, double value)
{
    double error = subtract(row, 0, coefficient, value);
    row->error += dopt_fmax(error, subtract(row, 1, -coefficient, value));
}

void dopt_presolver_pay(dopt_presolver *self, size_t column, double value)
{
    double cost = self->columns[column].cost, term = cost * value;
    bool exact = dopt_model_is_floating(self->from) ||
                 (dopt_product_is_exact(cost, value) && dopt_sum_is_exact(self->offset, term));
    self->offset += term;
    self->offset -= exact ? 0 : DBL_EPSILON * (fabs(self->offset) + fabs(term));
}

void dopt_presolver_remove_fixed(dopt_presolver *self)
{
    while (self->fixed_count) {
        size_t column = self->fixed[--self->fixed_count];
        double value = self->least[2 * column];
        dopt_presolver_pay(self, column, value);
        for (size_t k = dopt_entry_count(&self->by_column, column); k--;) {
            dopt_nonzero entry = dopt_entries(&self->by_column, column)[k];
            dopt_row_take_out(&self->rows[entry.index], entry.value, value);
            dopt_presolver_touch(self, entry.index, false);
            remove_entry(self, entry.index, entry.twin);
        }
    }
}

dopt_nonzero *dopt_presolver_find(dopt_presolver *self, size_t row, size_t column)
{
    uint32_t across = dopt_entry_count(&self->by_row, row);
    uint32_t down = dopt_entry_count(&self->by_column, column);
    self->work += 2 + dopt_min(across, down) / 2;
    if (across <= down) {
        DOPT_EACH_ENTRY (entry, &self->by_row, row)
            if (entry->index == column)
                return entry;
    } else {
        DOPT_EACH_ENTRY (entry, &self->by_column, column)
            if (entry->index == row)
                return dopt_entries(&self->by_row, row) + entry->twin;
    }
    return NULL;
}

void dopt_presolver_set(dopt_presolver *self, dopt_nonzero *entry, double value)
{
    dopt_nonzero *twin = dopt_entries(&self->by_column, entry->index) + entry->twin;
    entry->value = twin->value = value;
    dopt_presolver_touch(self, twin->index, true);
}

void dopt_presolver_add(dopt_presolver *self, size_t row, size_t column, double value)
{
    dopt_nonzero *entry = dopt_presolver_find(self, row, column), *twin;
    dopt_presolver_touch(self, row, true);
    if (entry && entry->value == -value) {
        remove_entry(self, row, (uint32_t)(entry - dopt_entries(&self->by_row, row)));
    } else if (entry) {
        dopt_presolver_set(self, entry, entry->value + value);
    } else if ((entry = dopt_lists_append(self->arena.run, &self->by_row, row, sizeof *entry))) {
        twin = dopt_lists_append(self->arena.run, &self->by_column, column, sizeof *twin);
        if (!twin) {
            self->by_row.lists[row].count--;
            return;
        }
        *entry =
            (dopt_nonzero){value, (uint32_t)column, dopt_entry_count(&self->by_column, column) - 1};
        *twin = (dopt_nonzero){value, (uint32_t)row, dopt_entry_count(&self->by_row, row) - 1};
        self->nonzeros++;
    }
}

bool dopt_presolver_append_row(dopt_presolver *self, dopt_row row)
{
    if (!DOPT_RESERVE(self->arena.run, self->rows, self->row_room, self->m + 1) ||
        !DOPT_RESERVE(self->arena.run, self->by_row.lists, self->list_room, self->m + 1))
        return false;
    self->rows[self->m] = row;
    self->by_row.lists[self->m] = (dopt_list){.start = self->by_row.used};
    dopt_presolver_touch(self, self->m++, true);
    return true;
}

void dopt_presolver_drop_side(dopt_presolver *self, size_t row, unsigned side)
{
    self->rows[row].limit[side] = HUGE_VAL;
    self->reductions++;
    if (self->rows[row].limit[!side] < HUGE_VAL)
        dopt_presolver_touch(self, row, false);
    else
        for (uint32_t k = dopt_entry_count(&self->by_row, row); k--;)
            remove_entry(self, row, k);
}

void dopt_presolver_drop_row(dopt_presolver *self, size_t row)
{
    self->rows[row].limit[0] = HUGE_VAL;
    dopt_presolver_drop_side(self, row, 1);
}

bool dopt_presolver_audit(const dopt_presolver *self)
{
    size_t across = 0, down = 0;
    for (size_t i = 0; i < self->m; i++) {
        const dopt_row *row = &self->rows[i];
        if (row->whole &&
            (row->error || !dopt_is_whole(row->limit[0]) || !dopt_is_whole(row->limit[1])))
            return false;
        DOPT_EACH_ENTRY (entry, &self->by_row, i) {
            dopt_nonzero twin = dopt_entries(&self->by_column, entry->index)[entry->twin];
            const dopt_column *column = &self->columns[entry->index];
            if (twin.index != i || twin.value != entry->value || column->substituted ||
                dopt_entries(&self->by_row, i) + twin.twin != entry ||
                (row->whole && !(column->integer && dopt_is_whole(entry->value))))
                return false;
            across++;
        }
    }
    for (size_t j = 0; j < self->n; j++)
        down += dopt_entry_count(&self->by_column, j);
    return across == self->nonzeros && down == self->nonzeros;
}
