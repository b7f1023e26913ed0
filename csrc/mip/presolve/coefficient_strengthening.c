/* Strengthening a single row by the integrality of its columns: smaller coefficients, and division
 * by their greatest common divisor (Achterberg et al., 2020, sections 3.3 and 3.4). */
#include "mip/presolve/presolver.h"

/* A row that has lost its continuous columns becomes whole, if its numbers are short. */
static void make_whole(dopt_presolver *self, size_t index)
{
    dopt_row *row = &self->rows[index];
    double unit = HUGE_VAL, largest = 0, size = 0;
    DOPT_EACH_ENTRY (entry, &self->by_row, index) {
        if (!self->columns[entry->index].integer)
            return;
        unit = dopt_fmin(unit, dopt_lowest_power(entry->value));
        largest = dopt_fmax(largest, fabs(entry->value));
        size += fabs(entry->value) * dopt_presolver_reach(self, entry->index);
    }
    double room[2];
    for (unsigned side = 0; side < 2; side++)
        room[side] = DOPT_ERROR_GROWTH * row->error +
                     (dopt_is_short(row->limit[side]) ? 0 : 1e-12 * fabs(row->limit[side]));
    if (!(size < unit * DOPT_SHORT && largest < unit * DOPT_BIG_M_RATIO &&
          room[0] + room[1] < 1e-9 * unit))
        return;
    DOPT_EACH_ENTRY (entry, &self->by_row, index)
        dopt_presolver_set(self, entry, entry->value / unit);
    for (unsigned side = 0; side < 2; side++)
        row->limit[side] = floor((row->limit[side] + room[side]) / unit);
    row->whole = true;
    row->error = 0;
}

static void divide_by_gcd(dopt_presolver *self, size_t index)
{
    int64_t divisor = 0;
    DOPT_EACH_ENTRY (entry, &self->by_row, index)
        if ((divisor = dopt_gcd(divisor, (int64_t)entry->value)) == 1)
            return;
    DOPT_EACH_ENTRY (entry, &self->by_row, index)
        dopt_presolver_set(self, entry, entry->value / (double)divisor);
    for (unsigned side = 0; side < 2; side++)
        self->rows[index].limit[side] = floor(self->rows[index].limit[side] / (double)divisor);
}

/* If the activity can pass the row's only limit by at most `excess`, an integer column needs no
 * larger coefficient than that: one step from its worst bound already makes the row hold. */
static void tighten(dopt_presolver *self, size_t index, unsigned side)
{
    dopt_row *row = &self->rows[index];
    double excess = -row->activity[!side] - row->limit[side];
    /* A violation that the program would forgive must not become all that is left of the row. */
    double forgiven = row->cancels ? 0 : dopt_row_tolerance(row, !side);
    if (row->infinite[!side] || !(excess > forgiven) || (row->whole && row->rounding))
        return;
    excess += 2 * row->padding + dopt_row_noise(row, !side);
    DOPT_EACH_ENTRY (entry, &self->by_row, index) {
        double size = fabs(entry->value);
        if (size <= excess * (row->whole ? 1 : 1.01) || !self->columns[entry->index].integer)
            continue;
        double worst = -self->least[dopt_literal_in(entry->index, entry->value, !side)];
        dopt_row_lower_limit(row, side, size - excess, worst);
        dopt_presolver_set(self, entry, copysign(excess, entry->value));
    }
}

void dopt_strengthen_coefficients(dopt_presolver *self, size_t index)
{
    const dopt_row *row = &self->rows[index];
    if (!dopt_entry_count(&self->by_row, index))
        return;
    for (unsigned side = 0; side < 2; side++)
        if (row->limit[!side] == HUGE_VAL && (!row->padding || row->cancels))
            tighten(self, index, side);
    if (row->whole)
        divide_by_gcd(self, index);
    else if (!dopt_row_is_loose(row))
        make_whole(self, index);
}
