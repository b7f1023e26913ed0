/* Dominated and parallel columns (G. Gamrath et al., "Progress in presolving for mixed integer
 * programming", 2015). One literal dominates another if raising it, and lowering the other by as
 * much, costs nothing and harms no row. Some optimal plan then has the first at its upper bound or
 * the second at its lower bound. The second is fixed if it can go there in the first case too. */
#include "base/random.h"
#include "base/sort.h"
#include "mip/presolve/presolver.h"

/* How many of the columns with the same entries in the equations a column is compared with. */
#define MOST_RIVALS 30

typedef struct {
    dopt_presolver *self;
    uint64_t *locks; /* by literal: a bit for each row that resists raising it */
    double *values;  /* by row: the coefficients of the literal that may be dominated, or 0 */
} comparison;

/* Per unit of its variable, so that scaling hides no equal coefficients. */
static double per_unit(const dopt_presolver *self, size_t literal, double value)
{
    return (literal % 2 ? -value : value) / self->columns[literal / 2].scale;
}

static bool is_no_dearer(const dopt_presolver *self, size_t literal, size_t other)
{
    double cost = per_unit(self, literal, self->columns[literal / 2].cost);
    double rival = per_unit(self, other, self->columns[other / 2].cost);
    /* Whole costs that are this large may differ although their doubles do not. */
    bool rounded =
        !dopt_model_is_floating(self->from) && fabs(cost) * self->from->cost_unit > DOPT_EXACT_SUM;
    return cost < rival || (cost == rival && !rounded);
}

static bool is_lock(const dopt_presolver *self, size_t literal, dopt_nonzero entry)
{
    return self->rows[entry.index].limit[dopt_side_with(literal, entry.value)] < HUGE_VAL;
}

/* Whether `strong` dominates `weak`, which `needs` rows resist lowering, so that it can be fixed.
 */
static bool can_replace(const comparison *with, size_t strong, size_t weak, size_t needs)
{
    dopt_presolver *self = with->self;
    bool integer = self->columns[weak / 2].integer;
    double range = dopt_presolver_range(self, strong / 2), far = -self->least[strong ^ 1];
    /* Either `strong` cannot be at its upper bound unless `weak` is at its lower one, or else it
     * leaves `weak` with nothing to do there. */
    bool excludes = far == HUGE_VAL && !integer, suffices = dopt_presolver_cost(self, weak) >= 0;
    DOPT_EACH_ENTRY (entry, &self->by_column, strong / 2) {
        double own = per_unit(self, strong, entry->value), other = with->values[entry->index];
        const dopt_row *row = &self->rows[entry->index];
        self->work += 3;
        if (own != other && row->limit[own < other] < HUGE_VAL)
            return false;
        if (other == 0)
            continue;
        if (!(row = dopt_presolver_measured(self, entry->index)))
            return false;
        unsigned side = other < 0;
        double rise = fabs(entry->value) * range;
        bool alike = (own < 0) == side && range < HUGE_VAL;
        if (alike && !row->infinite[side]) {
            double slack = row->limit[side] - row->activity[side] + dopt_row_tolerance(row, side);
            excludes |= integer ? slack - rise < fabs(other) : slack <= rise;
        }
        if (row->limit[!side] < HUGE_VAL) {
            needs--;
            suffices &= alike && !row->infinite[side] &&
                        dopt_row_noise(row, side) - row->activity[side] - rise <= row->limit[!side];
        }
    }
    return needs == 0 && (excludes || suffices);
}

/* Fix a literal at its lower bound if another dominates it. */
static bool try_pair(const comparison *with, size_t strong, size_t weak)
{
    dopt_presolver *self = with->self;
    const uint64_t *locks = with->locks;
    size_t column = weak / 2, needs = 0;
    self->work += 2;
    if (locks[strong] & ~locks[weak] || locks[weak ^ 1] & ~locks[strong ^ 1] ||
        strong / 2 == column || !dopt_presolver_is_live(self, strong / 2) ||
        self->columns[strong / 2].integer != self->columns[column].integer ||
        !is_no_dearer(self, strong, weak))
        return false;
    DOPT_EACH_ENTRY (entry, &self->by_column, column) {
        with->values[entry->index] = per_unit(self, weak, entry->value);
        needs += is_lock(self, weak ^ 1, *entry);
    }
    bool dominated = can_replace(with, strong, weak, needs);
    DOPT_EACH_ENTRY (entry, &self->by_column, column)
        with->values[entry->index] = 0;
    self->work += 3 * dopt_entry_count(&self->by_column, column);
    if (dominated)
        dopt_presolver_narrow(self, weak ^ 1, -self->least[weak]);
    return dominated;
}

static bool is_fixable(const dopt_presolver *self, size_t literal)
{
    return dopt_presolver_is_live(self, literal / 2) &&
           dopt_presolver_is_near(self, literal, self->least[literal]);
}

/* A literal that dominates this one must make up for it in every row that needs it. */
static void search_shortest_row(const comparison *with, size_t weak)
{
    dopt_presolver *self = with->self;
    const dopt_nonzero *best = NULL;
    DOPT_EACH_ENTRY (entry, &self->by_column, weak / 2)
        if (is_lock(self, weak ^ 1, *entry) &&
            (!best || dopt_entry_count(&self->by_row, entry->index) <
                          dopt_entry_count(&self->by_row, best->index)))
            best = entry;
    if (best)
        DOPT_EACH_ENTRY (entry, &self->by_row, best->index) {
            unsigned side = dopt_side_with(weak, best->value);
            if (try_pair(with, dopt_literal_in(entry->index, entry->value, side), weak))
                return;
        }
}

/* Set a column's `locks`. Returns a hash of its entries in rows with two limits, or 0 for none. */
static int64_t describe(const comparison *with, size_t column)
{
    const dopt_presolver *self = with->self;
    uint64_t hash = 0;
    DOPT_EACH_ENTRY (entry, &self->by_column, column) {
        uint64_t bit = UINT64_C(1) << (entry->index * UINT32_C(0x9E3779B1) >> 26);
        bool up = is_lock(self, 2 * column, *entry), down = is_lock(self, 2 * column + 1, *entry);
        uint64_t state = (uint64_t)dopt_key_of(per_unit(self, 2 * column, entry->value));
        with->locks[2 * column] |= up ? bit : 0;
        with->locks[2 * column + 1] |= down ? bit : 0;
        state += entry->index;
        hash += up && down ? dopt_random_bits(&state) : 0;
    }
    return (int64_t)(hash >> 1);
}

/* Columns must agree in the rows with two limits. Each is compared with the first that survive. */
static void compare_group(const comparison *with, dopt_entry *group, size_t count, int64_t limit)
{
    dopt_presolver *self = with->self;
    for (size_t k = 0, kept = 0; k < count && self->work < limit; k++) {
        size_t one = 2 * (size_t)group[k].item;
        for (size_t i = 0; i < kept && dopt_presolver_is_live(self, one / 2); i++) {
            size_t other = 2 * (size_t)group[i].item;
            for (size_t way = 0; way < 4; way++) {
                size_t weak = (way < 2 ? one : other) + way % 2;
                if (is_fixable(self, weak))
                    try_pair(with, (way < 2 ? other : one) + way % 2, weak);
            }
            if (!dopt_presolver_is_live(self, other / 2))
                group[i--] = group[--kept];
        }
        if (kept < MOST_RIVALS && dopt_presolver_is_live(self, one / 2))
            group[kept++] = group[k];
    }
}

void dopt_fix_dominated_columns(dopt_presolver *self)
{
    dopt_arena arena = {.run = self->arena.run};
    comparison with = {.self = self};
    dopt_entry *order;
    size_t count = 0;
    DOPT_TAKE(&arena, with.locks, 2 * self->n);
    DOPT_TAKE(&arena, with.values, self->m);
    DOPT_TAKE(&arena, order, 2 * self->n);
    for (uint32_t j = 0; !arena.failed && j < self->n; j++)
        if (dopt_presolver_is_live(self, j) && dopt_presolver_may_move(self, j))
            order[count++] = (dopt_entry){describe(&with, j), 0, j};
    self->work += 4 * (int64_t)self->nonzeros;
    if (count)
        dopt_sort(arena.run, order, order + count, count);
    size_t end = 0;
    int64_t limit = dopt_presolver_budget(self, 30);
    for (; end < count && order[end].key == 0; end++)
        for (size_t weak = 2 * (size_t)order[end].item; weak / 2 == order[end].item; weak++)
            if (self->work < limit && dopt_presolver_is_open(self) && is_fixable(self, weak))
                search_shortest_row(&with, weak);
    limit = dopt_presolver_budget(self, 20);
    for (size_t first = end; first < count && dopt_presolver_is_open(self); first = end) {
        while (end < count && order[end].key == order[first].key)
            end++;
        compare_group(&with, order + first, end - first, limit);
    }
    dopt_arena_release(&arena);
}
