/* What a single row's activities show: that it cannot hold, that it always does, or bounds on its
 * columns (Achterberg et al., 2020, sections 3.1 and 3.2). */
#include <float.h>

#include "mip/presolve/presolver.h"

#define CLEARANCE 1e-9 /* well beyond DOPT_PRECISE */
#define LONG_ROW 64

void dopt_presolver_measure(dopt_presolver *self, size_t index)
{
    dopt_row *row = &self->rows[index];
    double activity[2] = {0}, size[2] = {0};
    double lowest = dopt_fmin(dopt_lowest_power(row->limit[0]), dopt_lowest_power(row->limit[1]));
    uint32_t infinite[2] = {0}, length = dopt_entry_count(&self->by_row, index);
    DOPT_EACH_ENTRY (entry, &self->by_row, index) {
        const double *least = self->least + 2 * (size_t)entry->index;
        for (unsigned side = 0; side < 2; side++) {
            double term = fabs(entry->value) * least[(entry->value < 0) ^ side];
            infinite[side] += term == -HUGE_VAL;
            term = term == -HUGE_VAL ? 0 : term;
            activity[side] += term;
            size[side] += fabs(term);
        }
        if (!row->whole) {
            double step = dopt_fmin(dopt_lowest_power(least[0]), dopt_lowest_power(least[1]));
            lowest = dopt_fmin(lowest, dopt_lowest_power(entry->value) * dopt_fmin(step, 1));
        }
    }
    double total = dopt_fmax(size[0], size[1]) +
                   dopt_fmax(dopt_finite_size(row->limit[0]), dopt_finite_size(row->limit[1]));
    bool exact =
        row->whole ? total < 0x1p53 : !row->padding && !row->error && total < lowest * DOPT_SHORT;
    row->rounding = exact ? 0 : (length + 4) * DBL_EPSILON;
    for (unsigned side = 0; side < 2; side++) {
        row->activity[side] = activity[side];
        row->size[side] = size[side];
        row->infinite[side] = infinite[side];
    }
    row->measured = true;
    self->work += 10 + 3 * (int64_t)length;
}

const dopt_row *dopt_presolver_measured(dopt_presolver *self, size_t index)
{
    const dopt_row *row = &self->rows[index];
    if (!row->measured && dopt_entry_count(&self->by_row, index) < LONG_ROW)
        dopt_presolver_measure(self, index);
    return row->measured && !dopt_row_is_loose(row) ? row : NULL;
}

/* Dual fixing takes it that a removed row holds exactly. So a loose row is redundant only with room
 * to spare. */
static bool is_redundant(const dopt_row *row, unsigned side)
{
    double noise = dopt_row_noise(row, !side);
    double room = dopt_row_is_loose(row) || noise > 1e-11 ? 2 * row->padding + noise : 0;
    return !row->infinite[!side] && room - row->activity[!side] <= row->limit[side];
}

/* Let a continuous literal rise from a value by no more than the slack allows. The bound will show
 * in plans. Where the tolerance hardly matters, leave it out, so that a round bound stays round.
 * Otherwise relax the bound so much that the simplex, if it rests there, sees the row fail and
 * moves to the exact value. Returns whether the bound says all that a row of one term does. */
static bool narrow_continuous(dopt_presolver *self, size_t literal, double size, double from,
                              double slack, double tolerance, bool alone)
{
    double limit = (size * from + slack) / size, far = -self->least[literal ^ 1];
    bool sharp = tolerance <= 1e-11 * size * fabs(limit);
    limit = dopt_fmax(sharp ? limit : limit + (tolerance + CLEARANCE) / size, self->least[literal]);
    double range = limit - self->least[literal], old_range = far - self->least[literal];
    bool worthwhile = self->narrows_continuous && range > 1e-6 &&
                      far - limit >= 0.02 * (old_range < HUGE_VAL ? old_range : fabs(limit)) + 1e-7;
    if (!(fabs(limit) < DOPT_LARGEST_COUNT))
        return false;
    if (alone || range == 0 || worthwhile)
        dopt_presolver_narrow(self, literal ^ 1, -limit);
    return sharp && alone;
}

static void propagate(dopt_presolver *self, size_t index, unsigned side)
{
    const dopt_row *row = &self->rows[index];
    double slack = row->limit[side] - row->activity[side],
           tolerance = dopt_row_tolerance(row, side);
    bool alone = dopt_entry_count(&self->by_row, index) == 1, absorbed = false;
    self->infeasible |= !row->infinite[side] && slack + tolerance < 0;
    if (self->infeasible || row->infinite[side] > 1)
        return;
    DOPT_EACH_ENTRY (entry, &self->by_row, index) {
        size_t literal = dopt_literal_in(entry->index, entry->value, side);
        double size = fabs(entry->value), from = self->least[literal];
        if (row->infinite[side] ? from > -HUGE_VAL
                                : !(size * dopt_presolver_range(self, entry->index) > slack))
            continue;
        from = row->infinite[side] ? 0 : from;
        double limit = from + floor((slack + tolerance) / size);
        if (!self->columns[entry->index].integer)
            absorbed = narrow_continuous(self, literal, size, from, slack, tolerance, alone);
        else if (fabs(limit) < DOPT_LARGEST_COUNT)
            dopt_presolver_narrow(self, literal ^ 1, -limit);
    }
    if (absorbed && !dopt_row_is_loose(row))
        dopt_presolver_drop_side(self, index, side);
}

static void visit(dopt_presolver *self, size_t index)
{
    dopt_row *row = &self->rows[index];
    dopt_presolver_measure(self, index);
    self->infeasible |= row->whole && row->limit[0] < -row->limit[1];
    for (unsigned side = 0; side < 2; side++)
        if (row->limit[side] < HUGE_VAL && is_redundant(row, side))
            dopt_presolver_drop_side(self, index, side);
    /* A row that has narrowed a column is queued again, and then measured anew. */
    size_t before = self->reductions;
    for (unsigned side = 0; side < 2 && self->reductions == before; side++)
        if (row->limit[side] < HUGE_VAL)
            propagate(self, index, side);
    if (self->reductions != before || self->infeasible)
        return;
    DOPT_EACH_ENTRY (entry, &self->by_row, index)
        self->columns[entry->index].changed = true;
    dopt_strengthen_coefficients(self, index);
}

void dopt_strengthen_bounds(dopt_presolver *self)
{
    /* Two rows can narrow each other's wide columns a step at a time, so give up at some point. */
    int64_t limit = self->work + 200 * (int64_t)(self->nonzeros + self->m + 100);
    dopt_presolver_remove_fixed(self);
    while (self->first_queued != DOPT_NO_HANDLE && self->work < limit &&
           dopt_presolver_is_open(self)) {
        size_t index = self->first_queued;
        dopt_row *row = &self->rows[index];
        self->first_queued = row->next;
        row->queued = false;
        if (row->limit[0] < HUGE_VAL || row->limit[1] < HUGE_VAL)
            visit(self, index);
        dopt_presolver_remove_fixed(self);
    }
}
