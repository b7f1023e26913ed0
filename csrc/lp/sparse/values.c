/* The primal values of the dual simplex: where the nonbasic variables rest, what that makes of the
 * basic ones, and which of those violate their bounds. */
#include "base/arithmetic.h"
#include "lp/sparse/steps.h"

/* A variable with no reduced cost may rest anywhere. If it is at a far bound, which would swamp the
 * other values, move it to its nearer bound or to zero. */
static uint8_t avoid_far_bound(const dopt_dual *lp, size_t j, uint8_t state)
{
    double lower = lp->lower[j], upper = lp->upper[j];
    if (state >= DOPT_AT_ZERO || fabs(state == DOPT_AT_UPPER ? upper : lower) <= DOPT_FAR ||
        fabs(lp->reduced[j]) > lp->cost_tolerance)
        return state;
    if (lower < -DOPT_FAR && upper > DOPT_FAR)
        return DOPT_AT_ZERO;
    return fabs(lower) < fabs(upper) ? DOPT_AT_LOWER : DOPT_AT_UPPER;
}

/* Put a nonbasic variable at the bound that makes it dual feasible. If that bound is infinite, the
 * variable is dual infeasible; `shift` then shifts its cost to hide that. Returns its dual
 * infeasibility. */
static inline double place(dopt_dual *lp, size_t j, bool shift)
{
    double reduced = lp->reduced[j], infeasibility = 0;
    bool up = fabs(reduced) > lp->cost_tolerance ? reduced < 0 : lp->state[j] == DOPT_AT_UPPER;
    uint8_t state = up ? DOPT_AT_UPPER : DOPT_AT_LOWER;
    if (fabs(up ? lp->upper[j] : lp->lower[j]) == HUGE_VAL) {
        bool free = fabs(up ? lp->lower[j] : lp->upper[j]) == HUGE_VAL;
        state = free ? DOPT_AT_ZERO : up ? DOPT_AT_LOWER : DOPT_AT_UPPER;
        infeasibility = fabs(reduced);
        if (shift) {
            lp->cost[j] -= reduced;
            lp->reduced[j] = 0;
        }
    }
    state = avoid_far_bound(lp, j, state);
    lp->status.has_free |= state == DOPT_AT_ZERO;
    dopt_dual_set_nonbasic(lp, j, state);
    return infeasibility;
}

static void list_suspects(dopt_dual *lp)
{
    for (size_t k = 0; k < lp->suspect_count; k++)
        lp->suspected[lp->suspects[k]] = false;
    size_t count = 0;
    for (size_t i = 0; i < lp->m; i++) {
        lp->suspects[count] = lp->basis[i];
        count += dopt_dual_is_violated(lp, lp->basis[i]);
    }
    lp->suspect_count = count;
    while (count--)
        lp->suspected[lp->suspects[count]] = true;
}

/* Account for the move of a nonbasic variable in the objective and in the right-hand side. */
static void pass_on_move(dopt_dual *lp, size_t j, double before)
{
    dopt_factor_add_column(&lp->factor, j, before - lp->x[j]);
    lp->objective += lp->reduced[j] * (lp->x[j] - before);
}

/* Add to the basic values the solution for the right-hand side that the factorisation holds. */
static size_t move_basic(dopt_dual *lp, double negligible)
{
    size_t count = dopt_factor_ftran(&lp->factor, lp->changes, negligible, false);
    for (size_t k = 0; k < count; k++)
        lp->x[lp->changes[k].variable] += lp->changes[k].values.first;
    lp->work += (int64_t)count;
    return count;
}

static double negligible_change(const dopt_dual *lp)
{
    return dopt_fmin(DOPT_NEGLIGIBLE_ENTRY, 1e-5 * lp->tolerance);
}

/* A column that the pivot rows leave out must stay fixed and nonbasic, because its reduced cost is
 * not kept. */
static void widen_if_needed(dopt_dual *lp)
{
    for (size_t j = 0; lp->row.narrowing && j < lp->n; j++)
        if (lp->row.omitted[j] && (lp->lower[j] != lp->upper[j] || lp->state[j] == DOPT_BASIC))
            dopt_pivot_row_widen(&lp->row);
}

double dopt_dual_compute_values(dopt_dual *lp, bool shift)
{
    double worst = 0;
    lp->objective = lp->linear->offset;
    widen_if_needed(lp);
    if (lp->status.stale_costs)
        dopt_dual_compute_reduced_costs(lp);
    lp->status.has_free = lp->status.far = false;
    for (size_t j = 0; j < lp->n + lp->m; j++) {
        if (lp->state[j] == DOPT_BASIC) {
            lp->direction[j] = 0, lp->x[j] = 0;
            continue;
        }
        worst = dopt_fmax(worst, place(lp, j, shift));
        if (lp->x[j] != 0)
            pass_on_move(lp, j, 0);
    }
    move_basic(lp, 0);
    list_suspects(lp);
    lp->status.has_values = true;
    dopt_dual_charge(lp, 5 * lp->n + 8 * lp->m);
    return worst;
}

/* Whether a variable is basic, or rests where `place` would leave it. This is asked of every
 * variable in every solve, so it avoids branches. */
static inline bool is_in_place(const dopt_dual *lp, size_t j)
{
    double direction = lp->direction[j];
    const double *bounds = lp->state[j] == DOPT_AT_UPPER ? lp->upper : lp->lower;
    bool moved = lp->x[j] != bounds[j];
    bool freed = (lp->lower[j] < lp->upper[j]) != (lp->direction[j] != 0);
    bool infeasible = lp->reduced[j] * direction < -lp->cost_tolerance;
    return (lp->state[j] == DOPT_BASIC) | !(moved | freed | infeasible);
}

double dopt_dual_update_values(dopt_dual *lp)
{
    if (!lp->status.has_values || lp->status.far)
        return dopt_dual_compute_values(lp, false);
    size_t count = 0;
    for (size_t j = 0, total = lp->n + lp->m; j < total; j++)
        if (!is_in_place(lp, j))
            lp->breakpoints[count++].variable = (uint32_t)j;
    for (size_t k = 0; lp->row.narrowing && k < count; k++) {
        size_t j = lp->breakpoints[k].variable;
        if (j < lp->n && lp->row.omitted[j]) {
            dopt_pivot_row_widen(&lp->row);
            if (lp->status.stale_costs)
                dopt_dual_compute_reduced_costs(lp);
        }
    }
    double worst = 0;
    for (size_t k = 0; k < count; k++) {
        size_t j = lp->breakpoints[k].variable;
        double before = lp->x[j];
        worst = dopt_fmax(worst, place(lp, j, false));
        if (lp->x[j] != before)
            pass_on_move(lp, j, before);
    }
    if (count)
        move_basic(lp, negligible_change(lp));
    list_suspects(lp);
    dopt_dual_charge(lp, 2 * lp->n + 4 * lp->m + 10 * count);
    return worst;
}

void dopt_dual_flip(dopt_dual *lp, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        size_t j = lp->breakpoints[k].variable;
        double before = lp->x[j];
        dopt_dual_set_nonbasic(lp, j, lp->direction[j] > 0 ? DOPT_AT_UPPER : DOPT_AT_LOWER);
        pass_on_move(lp, j, before);
    }
    for (size_t k = move_basic(lp, negligible_change(lp)); k--;)
        dopt_dual_suspect(lp, lp->changes[k].variable);
}

/* Dual steepest-edge pricing: the variable with the largest squared violation per weight leaves.
 * Suspects that prove to be within their bounds are dropped. One that has left the basis stays if
 * its bounds cross. */
size_t dopt_dual_choose_leaving(dopt_dual *lp)
{
    const double *x = lp->x, *lower = lp->lower, *upper = lp->upper, *weights = lp->weights;
    uint32_t *suspects = lp->suspects;
    bool *suspected = lp->suspected;
    size_t best = DOPT_NO_VARIABLE, kept = 0, count = lp->suspect_count;
    double steepest = 0, tolerance = lp->tolerance;
    for (size_t k = 0; k < count; k++) {
        uint32_t j = suspects[kept] = suspects[k];
        double violation = dopt_fmax(lower[j] - x[j], x[j] - upper[j]);
        kept += suspected[j] = violation > tolerance;
        if (violation * fabs(violation) > steepest * weights[j] && violation > tolerance &&
            violation > lp->relative_tolerance * fabs(x[j]) && lp->state[j] == DOPT_BASIC) {
            steepest = violation * violation / weights[j];
            best = j;
        }
    }
    lp->suspect_count = kept;
    lp->work += 2 * (int64_t)count;
    return best;
}
