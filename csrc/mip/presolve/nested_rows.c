/* Pairs of rows of which the longer contains a multiple of the shorter. If the shorter is an
 * equation, subtracting it cancels those entries (Achterberg et al., 2020, section 5.3). Otherwise
 * one row may dominate the other, as a covering row does any that has more columns. */
#include "mip/presolve/presolver.h"

/* Whether a row contains `factor` times the `length` entries that are in `dense`. If so, `rest`
 * receives the least activity of its other terms, by side. */
static bool contains(dopt_presolver *self, size_t row, size_t length, double factor, double *rest)
{
    size_t spare = dopt_entry_count(&self->by_row, row) - length;
    rest[0] = rest[1] = 0;
    DOPT_EACH_ENTRY (entry, &self->by_row, row) {
        double inner = self->dense[entry->index];
        self->work += 2;
        if (inner == 0 ? spare-- == 0
                       : entry->value != factor * inner || !dopt_product_is_exact(factor, inner))
            return false;
        for (unsigned side = 0; inner == 0 && side < 2; side++)
            rest[side] +=
                fabs(entry->value) * self->least[dopt_literal_in(entry->index, entry->value, side)];
    }
    return true;
}

static void compare(dopt_presolver *self, size_t inner, size_t outer, double factor)
{
    double rest[2];
    int64_t growth = 0;
    if (!contains(self, outer, dopt_entry_count(&self->by_row, inner), factor, rest))
        return;
    const dopt_row *small = &self->rows[inner], *large = &self->rows[outer];
    if (dopt_row_is_equation(small)) {
        if (dopt_can_add_equation(self, outer, inner, -factor, &growth))
            dopt_add_equation(self, outer, inner, -factor);
        return;
    }
    dopt_presolver_measure(self, outer);
    for (unsigned side = 0; side < 2; side++) {
        unsigned own = side ^ (factor < 0);
        double limit = fabs(factor) * small->limit[own];
        if (limit == HUGE_VAL || large->limit[side] == HUGE_VAL ||
            !dopt_product_is_exact(factor, small->limit[own]))
            continue;
        double room = large->limit[side] - limit;
        double noise = dopt_row_noise(large, 0) + dopt_row_noise(large, 1) +
                       fabs(factor) * small->error +
                       (dopt_sum_is_exact(large->limit[side], -limit) ? 0 : 1e-15 * fabs(room));
        if (noise - rest[!side] <= room)
            dopt_presolver_drop_side(self, outer, side);
        else if (room + noise <= rest[side])
            dopt_presolver_drop_side(self, inner, own);
    }
}

/* Compare a row with the others of its shortest column. A signature has a bit for each column. */
static void find_containing(dopt_presolver *self, size_t row, const uint64_t *signatures)
{
    size_t length = dopt_entry_count(&self->by_row, row), k = 0;
    dopt_nonzero pivot = *dopt_entries(&self->by_row, row);
    DOPT_EACH_ENTRY (entry, &self->by_row, row) {
        self->copy[k++].index = entry->index;
        self->dense[entry->index] = entry->value;
        if (dopt_entry_count(&self->by_column, entry->index) <
            dopt_entry_count(&self->by_column, pivot.index))
            pivot = *entry;
    }
    k = dopt_entry_count(&self->by_column, pivot.index);
    self->work += (int64_t)(2 * length + k);
    /* A row that leaves the column is replaced by the last one, which has been seen. */
    while (k-- && dopt_entry_count(&self->by_row, row)) {
        dopt_nonzero other = dopt_entries(&self->by_column, pivot.index)[k];
        if (!(signatures[row] & ~signatures[other.index]) && other.index != row &&
            dopt_entry_count(&self->by_row, other.index) >= length &&
            !dopt_row_is_loose(&self->rows[other.index]))
            compare(self, row, other.index, other.value / pivot.value);
    }
    while (length--)
        self->dense[self->copy[length].index] = 0;
}

void dopt_compare_nested_rows(dopt_presolver *self)
{
    uint64_t *signatures = dopt_alloc_zeros(self->arena.run, self->m, sizeof *signatures);
    int64_t limit = dopt_presolver_budget(self, 30);
    for (size_t i = 0; signatures && i < self->m; i++)
        DOPT_EACH_ENTRY (entry, &self->by_row, i)
            signatures[i] |= UINT64_C(1) << (entry->index * UINT32_C(0x9E3779B1) >> 26);
    for (size_t i = 0; i < self->m && self->work < limit && dopt_presolver_is_open(self); i++)
        if (dopt_entry_count(&self->by_row, i) > 1 && !dopt_row_is_loose(&self->rows[i]))
            find_containing(self, i, signatures);
    dopt_free(self->arena.run, signatures);
}
