/* Substituting a column by an equation (Achterberg et al., 2020, sections 4.4 and 4.5). The other
 * terms of the equation take the column's place in its rows and in the objective. The equation
 * itself is left to say that the column is within its bounds, so it goes if other rows imply those,
 * and turns into a bound if it had only two terms. */
#include <float.h>

#include "mip/presolve/presolver.h"

/* How many more entries the matrix may have afterwards, and how many sums may be tried for that. */
#define MOST_GROWTH 2
#define MOST_SUMS 200
/* A continuous pivot is at least this share of its row's largest coefficient. */
#define LEAST_PIVOT 0x1p-10
/* A larger cost, or constant, would leave the objective to terms that cancel. */
#define LARGEST_COST 0x1p10
#define LARGEST_CONSTANT 0x1p20

/* Whether a new coefficient is in scale. Those of a row that is not whole were about 1 at most. */
static bool is_moderate(const dopt_row *row, double value)
{
    return row->whole ? fabs(value) < DOPT_BIG_M_RATIO && dopt_is_whole(value)
                      : fabs(value) >= 0x1p-14 && fabs(value) <= 0x1p6;
}

bool dopt_can_add_equation(dopt_presolver *self, size_t index, size_t equation, double factor,
                           int64_t *growth)
{
    const dopt_row *row = &self->rows[index], *source = &self->rows[equation];
    double size = fabs(source->limit[0]);
    if (dopt_row_is_loose(row) || (row->whole && !(source->whole && dopt_is_whole(factor))) ||
        !(fabs(factor) * size < DOPT_SHORT))
        return false;
    DOPT_EACH_ENTRY (entry, &self->by_row, equation) {
        const dopt_nonzero *old = dopt_presolver_find(self, index, entry->index);
        double term = factor * entry->value, before = old ? old->value : 0, sum = before + term;
        if (!dopt_product_is_exact(factor, entry->value) || !dopt_sum_is_exact(before, term))
            return false;
        /* What is left of two rounded decimals that nearly cancel is mostly their rounding. */
        bool noise = fabs(sum) < fabs(term) / 16 && !(dopt_is_short(before) && dopt_is_short(term));
        if (sum != 0 && (noise || !is_moderate(row, sum)))
            return false;
        size += sum != 0 ? fabs(entry->value) * dopt_presolver_reach(self, entry->index) : 0;
        *growth += !old - (sum == 0);
    }
    return !row->whole || fabs(factor) * size < DOPT_SHORT;
}

void dopt_add_equation(dopt_presolver *self, size_t index, size_t equation, double factor)
{
    dopt_row *row = &self->rows[index];
    for (size_t k = 0; k < dopt_entry_count(&self->by_row, equation); k++) {
        dopt_nonzero entry = dopt_entries(&self->by_row, equation)[k];
        dopt_presolver_add(self, index, entry.index, factor * entry.value);
    }
    dopt_row_take_out(row, -factor, self->rows[equation].limit[0]);
    row->error += fabs(factor) * self->rows[equation].error;
}

/* Whether an entry's row implies the lower bound of a literal of its column. */
static bool row_implies_bound(dopt_presolver *self, dopt_nonzero entry, size_t literal)
{
    unsigned side = dopt_side_with(literal ^ 1, entry.value);
    if (self->rows[entry.index].limit[side] == HUGE_VAL)
        return false;
    const dopt_row *row = dopt_presolver_measured(self, entry.index);
    if (!row)
        return false;
    double size = fabs(entry.value), noise = dopt_row_noise(row, side);
    double others = dopt_presolver_activity_without(self, row, side, literal / 2, entry.value);
    /* The bound may have come from this very row, so slight rounding counts in its favour. */
    return others - row->limit[side] + (noise < 1e-12 * size ? noise : -noise) >=
           size * self->least[literal];
}

static bool is_bound_implied(dopt_presolver *self, size_t literal)
{
    if (self->least[literal] == -HUGE_VAL)
        return true;
    DOPT_EACH_ENTRY (entry, &self->by_column, literal / 2)
        if (row_implies_bound(self, *entry, literal))
            return true;
    return false;
}

/* How large a column's value is likely to be. A continuous one's far bound may stand for none. */
static double likely_size(const dopt_presolver *self, size_t column)
{
    double reach = dopt_presolver_reach(self, column);
    if (self->columns[column].integer && reach < HUGE_VAL)
        return reach;
    return dopt_fmax(self->least[2 * column], self->least[2 * column + 1]);
}

/* Whether the equation gives an exact value to an integer column, and an accurate one to any other.
 * A variable in focus must follow from others that are. */
static bool can_define(dopt_presolver *self, size_t column, dopt_nonzero pivot)
{
    const int64_t *focus = self->settings.every_plan ? self->from->mip->focus : NULL;
    const uint32_t *origin = self->from->origin;
    double total = 0;
    self->work += dopt_entry_count(&self->by_row, pivot.index);
    DOPT_EACH_ENTRY (entry, &self->by_row, pivot.index) {
        double size = fabs(entry->value);
        if (entry->index == column)
            continue;
        if (focus && focus[origin[column]] && !focus[origin[entry->index]])
            return false;
        if (self->columns[column].integer)
            total += size * dopt_presolver_reach(self, entry->index);
        else if (fabs(pivot.value) < LEAST_PIVOT * size ||
                 size * likely_size(self, entry->index) > DOPT_FAR)
            return false;
    }
    return total < DOPT_SHORT;
}

/* Whole costs must stay exact. Floating ones are rounded no more than a plan's score is. */
static bool can_move_cost(const dopt_presolver *self, size_t column, dopt_nonzero pivot,
                          double side)
{
    double cost = self->columns[column].cost, price = cost / pivot.value;
    if (cost == 0)
        return true;
    if (fabs(cost) > LARGEST_COST || fabs(price * side) > LARGEST_CONSTANT)
        return false;
    double room = DOPT_EXACT_SUM / self->from->cost_unit;
    DOPT_EACH_ENTRY (entry, &self->by_row, pivot.index) {
        double moved = fabs(price * entry->value);
        if (dopt_model_is_floating(self->from)
                ? moved * likely_size(self, entry->index) > LARGEST_CONSTANT
                : fabs(self->columns[entry->index].cost) + moved >= room)
            return false;
    }
    return true;
}

static void move_cost(dopt_presolver *self, size_t column, dopt_nonzero pivot)
{
    double price = self->columns[column].cost / pivot.value;
    double noise = dopt_model_is_floating(self->from) ? 4 * DBL_EPSILON : 0;
    const dopt_row *row = &self->rows[pivot.index];
    dopt_presolver_pay(self, column, row->limit[0] / pivot.value);
    self->offset -= fabs(price) * row->error;
    DOPT_EACH_ENTRY (entry, &self->by_row, pivot.index) {
        double *cost = &self->columns[entry->index].cost, left = *cost - price * entry->value;
        *cost = fabs(left) <= noise * fabs(*cost) ? 0 : left;
    }
}

static bool can_eliminate(dopt_presolver *self, size_t column, dopt_nonzero pivot, bool row_goes)
{
    int64_t length = dopt_entry_count(&self->by_row, pivot.index), growth = row_goes ? -length : -1;
    DOPT_EACH_ENTRY (entry, &self->by_column, column) {
        double factor = -entry->value / pivot.value;
        if (entry->index != pivot.index &&
            (factor * pivot.value != -entry->value ||
             !dopt_can_add_equation(self, entry->index, pivot.index, factor, &growth)))
            return false;
    }
    return growth <= MOST_GROWTH;
}

/* Note the equation for the postsolve, in terms of the program's variables. */
static bool record(dopt_presolver *self, size_t column, dopt_nonzero pivot)
{
    dopt_postsolve *postsolve = &self->postsolve;
    uint32_t length = dopt_entry_count(&self->by_row, pivot.index);
    if (!DOPT_RESERVE(self->arena.run, postsolve->substitutions, self->substitution_room,
                      postsolve->count + 1) ||
        !DOPT_RESERVE(self->arena.run, postsolve->terms, self->term_room,
                      postsolve->term_count + length))
        return false;
    postsolve->substitutions[postsolve->count++] = (dopt_substitution){
        pivot.value / self->columns[column].scale, self->rows[pivot.index].limit[0],
        self->from->origin[column], length - 1, self->columns[column].integer};
    DOPT_EACH_ENTRY (entry, &self->by_row, pivot.index)
        if (entry->index != column)
            postsolve->terms[postsolve->term_count++] = (dopt_term){
                entry->value / self->columns[entry->index].scale, self->from->origin[entry->index]};
    return true;
}

/* `implied` says, for each of the column's literals, whether its bound can be forgotten. */
static void eliminate(dopt_presolver *self, size_t column, dopt_nonzero pivot, const bool *implied)
{
    if (!record(self, column, pivot))
        return;
    move_cost(self, column, pivot);
    for (size_t k = dopt_entry_count(&self->by_column, column); k--;) {
        dopt_nonzero entry = dopt_entries(&self->by_column, column)[k];
        if (entry.index != pivot.index)
            dopt_add_equation(self, entry.index, pivot.index, -entry.value / pivot.value);
    }
    dopt_presolver_add(self, pivot.index, column, -pivot.value);
    self->columns[column].substituted = true;
    for (unsigned side = 0; side < 2; side++) {
        size_t literal = dopt_literal_in(column, pivot.value, side);
        if (implied[literal % 2])
            dopt_presolver_drop_side(self, pivot.index, side);
        else
            dopt_row_lower_limit(&self->rows[pivot.index], side, fabs(pivot.value),
                                 self->least[literal]);
    }
}

/* The tests that take constant time. */
static bool is_candidate(const dopt_presolver *self, size_t column, dopt_nonzero entry)
{
    const dopt_row *row = &self->rows[entry.index];
    uint64_t across = dopt_entry_count(&self->by_row, entry.index);
    uint64_t down = dopt_entry_count(&self->by_column, column);
    return !dopt_row_is_loose(row) && across >= 2 &&
           (across == 2 || down <= 2 || across * down <= MOST_SUMS) &&
           (!self->columns[column].integer || (row->whole && fabs(entry.value) == 1));
}

/* Try the equation that one side of the pivot's row is tight. */
static bool try_pivot(dopt_presolver *self, size_t column, dopt_nonzero pivot, unsigned side)
{
    dopt_row *row = &self->rows[pivot.index];
    bool implied[2] = {is_bound_implied(self, 2 * column), is_bound_implied(self, 2 * column + 1)};
    bool is_free = implied[0] && implied[1];
    bool is_slack =
        dopt_entry_count(&self->by_column, column) == 1 && !self->columns[column].integer;
    self->work += 4 * dopt_entry_count(&self->by_column, column);
    if (!(is_free || is_slack || dopt_entry_count(&self->by_row, pivot.index) == 2))
        return false;
    /* A bound that goes into the row must not drown its limit in rounding. */
    bool is_short = dopt_is_short(row->limit[side]) && dopt_is_short(pivot.value);
    for (unsigned k = 0; k < 2; k++) {
        double bound = self->least[2 * column + k];
        if (!implied[k] && fabs(bound) > (is_short && dopt_is_short(bound) ? DOPT_FAR : 0x1p10))
            return false;
    }
    double other = row->limit[!side];
    row->limit[!side] = -row->limit[side];
    if (can_define(self, column, pivot) && can_move_cost(self, column, pivot, row->limit[0]) &&
        can_eliminate(self, column, pivot, is_free)) {
        eliminate(self, column, pivot, implied);
        return true;
    }
    row->limit[!side] = other;
    return false;
}

/* Dual substitution: if lowering a literal costs nothing, and a single row stops it before its
 * bound does, that row may as well be tight. */
static bool try_only_lock(dopt_presolver *self, size_t literal)
{
    size_t column = literal / 2;
    const dopt_nonzero *lock = NULL;
    if (dopt_presolver_cost(self, literal) < 0 || !dopt_presolver_may_move(self, column))
        return false;
    DOPT_EACH_ENTRY (entry, &self->by_column, column)
        if (self->rows[entry->index].limit[dopt_side_with(literal ^ 1, entry->value)] < HUGE_VAL) {
            if (lock)
                return false;
            lock = entry;
        }
    return lock && !dopt_row_is_equation(&self->rows[lock->index]) &&
           is_candidate(self, column, *lock) &&
           (self->least[literal] == -HUGE_VAL || row_implies_bound(self, *lock, literal)) &&
           try_pivot(self, column, *lock, dopt_side_with(literal ^ 1, lock->value));
}

void dopt_substitute(dopt_presolver *self, size_t column)
{
    const dopt_nonzero *pivot = NULL;
    if (self->columns[column].pinned)
        return;
    self->work += dopt_entry_count(&self->by_column, column);
    DOPT_EACH_ENTRY (entry, &self->by_column, column)
        if (dopt_row_is_equation(&self->rows[entry->index]) && is_candidate(self, column, *entry) &&
            (!pivot || dopt_entry_count(&self->by_row, entry->index) <
                           dopt_entry_count(&self->by_row, pivot->index)))
            pivot = entry;
    if (!(pivot && try_pivot(self, column, *pivot, 0)) && !try_only_lock(self, 2 * column))
        try_only_lock(self, 2 * column + 1);
}
