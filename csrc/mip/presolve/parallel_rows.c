/* Parallel rows (Achterberg et al., 2020, section 5.2): of two rows that are multiples of each
 * other, one takes the tighter limits and the other goes. They are found by hashing. */
#include <float.h>

#include "base/random.h"
#include "base/sort.h"
#include "mip/presolve/presolver.h"

/* The coefficient of the row's first column. */
static double leading(const dopt_presolver *self, size_t row)
{
    const dopt_nonzero *first = dopt_entries(&self->by_row, row);
    DOPT_EACH_ENTRY (entry, &self->by_row, row)
        first = entry->index < first->index ? entry : first;
    return first->value;
}

static int64_t hash_of(const dopt_presolver *self, size_t row)
{
    double inverse = 1 / leading(self, row);
    uint64_t hash = 0;
    DOPT_EACH_ENTRY (entry, &self->by_row, row) {
        uint64_t state = (uint64_t)dopt_key_of((float)(entry->value * inverse)) + entry->index;
        hash += dopt_random_bits(&state);
    }
    return (int64_t)(hash >> 1);
}

/* Whether a row is exactly `factor` times another. */
static bool is_multiple(dopt_presolver *self, size_t row, size_t other, double factor)
{
    bool same = dopt_entry_count(&self->by_row, row) == dopt_entry_count(&self->by_row, other);
    DOPT_EACH_ENTRY (entry, &self->by_row, row)
        self->dense[entry->index] = entry->value;
    DOPT_EACH_ENTRY (entry, &self->by_row, other)
        same &= self->dense[entry->index] == factor * entry->value &&
                dopt_product_is_exact(factor, entry->value);
    DOPT_EACH_ENTRY (entry, &self->by_row, row)
        self->dense[entry->index] = 0;
    return same;
}

static void merge(dopt_presolver *self, size_t kept, size_t other)
{
    dopt_row *row = &self->rows[kept], merged = *row;
    const dopt_row *source = &self->rows[other];
    double factor = leading(self, kept) / leading(self, other), size = fabs(factor);
    if (row->whole != source->whole || (row->whole && size != 1) ||
        !is_multiple(self, kept, other, factor))
        return;
    merged.error = dopt_fmax(row->error, size * source->error);
    for (unsigned side = 0; side < 2; side++) {
        double limit = source->limit[side ^ (factor < 0)];
        if (!(size * limit < row->limit[side]))
            continue;
        merged.limit[side] = size * limit;
        merged.error += dopt_product_is_exact(size, limit) ? 0 : DBL_EPSILON * size * fabs(limit);
    }
    /* Whether limits that cross are a contradiction or rounding is left to the simplex. */
    if (!row->whole && merged.limit[0] < -merged.limit[1])
        return;
    *row = merged;
    dopt_presolver_touch(self, kept, true);
    dopt_presolver_drop_row(self, other);
}

void dopt_merge_parallel_rows(dopt_presolver *self)
{
    dopt_entry *order = dopt_alloc(self->arena.run, 2 * self->m, sizeof *order);
    size_t count = 0;
    for (uint32_t i = 0; order && i < self->m; i++)
        if (dopt_entry_count(&self->by_row, i) > 1 && !dopt_row_is_loose(&self->rows[i]))
            order[count++] = (dopt_entry){hash_of(self, i), 0, i};
    self->work += 4 * (int64_t)self->nonzeros;
    if (count && dopt_sort(self->arena.run, order, order + count, count))
        for (size_t first = 0, k = 1; k < count; k++) {
            if (order[k].key == order[first].key)
                merge(self, order[first].item, order[k].item);
            else
                first = k;
        }
    dopt_free(self->arena.run, order);
}
