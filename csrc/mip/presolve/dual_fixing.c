/* Dual fixing and dual bound strengthening (Achterberg et al., 2020, section 4.4). If lowering a
 * literal costs nothing, it need not be above the value at which every row that resists that is
 * sure to hold. Without such rows, it goes to its lower bound. */
#include "mip/presolve/presolver.h"

/* That value, or one that is not below the literal's upper bound. */
static double sufficient_value(dopt_presolver *self, size_t literal)
{
    size_t column = literal / 2;
    double value = self->least[literal], far = -self->least[literal ^ 1];
    DOPT_EACH_ENTRY (entry, &self->by_column, column) {
        unsigned side = dopt_side_with(literal ^ 1, entry->value);
        self->work += 2;
        if (self->rows[entry->index].limit[side] == HUGE_VAL)
            continue;
        const dopt_row *row = dopt_presolver_measured(self, entry->index);
        if (!row)
            return far;
        double most = -dopt_presolver_activity_without(self, row, !side, column, entry->value);
        double need = (most - row->limit[side] + dopt_row_noise(row, !side)) / fabs(entry->value);
        value = dopt_fmax(value, self->columns[column].integer ? ceil(need) : need);
        if (!(value < far && fabs(value) < DOPT_SHORT))
            return far;
    }
    return value;
}

void dopt_fix_by_duality(dopt_presolver *self, size_t column)
{
    for (size_t literal = 2 * column; literal < 2 * column + 2; literal++) {
        if (dopt_presolver_cost(self, literal) < 0 || !dopt_presolver_may_move(self, column))
            continue;
        double value = sufficient_value(self, literal), range = value - self->least[literal];
        if (value == -HUGE_VAL || (dopt_presolver_cost(self, literal) == 0 &&
                                   !dopt_presolver_is_near(self, literal, value)))
            continue;
        /* A continuous column may come to rest at its new bound, which must then be a round one. */
        if (self->columns[column].integer || range == 0 ||
            (self->narrows_continuous && dopt_is_short(value) &&
             range < 0.98 * dopt_presolver_range(self, column)))
            dopt_presolver_narrow(self, literal ^ 1, -value);
    }
}
