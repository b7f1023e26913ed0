#include "lp/sparse/dual.h"

#include <assert.h>

#include "base/arithmetic.h"

#define SMALL_PIVOT 1e-9
#define TINY_PIVOT 1e-13
#define LEAST_WEIGHT 1e-6
#define NONE SIZE_MAX

static void subtract_column(dopt_dual *lp, double *vector, size_t variable, double times)
{
    if (variable >= lp->n)
        vector[variable - lp->n] -= times;
    else
        DOPT_EACH (term, &lp->linear->columns, variable)
            vector[term->index] -= times * term->value;
}

static void set_nonbasic(dopt_dual *lp, size_t j, uint8_t state)
{
    lp->state[j] = state;
    lp->x[j] = state == DOPT_AT_LOWER ? lp->lower[j] : state == DOPT_AT_UPPER ? lp->upper[j] : 0;
    lp->direction[j] = lp->lower[j] == lp->upper[j] ? 0 : state == DOPT_AT_UPPER ? -1 : 1;
}

/* A variable with no reduced cost may rest anywhere. If it is at a far bound, which would swamp the
 * other values, move it to its nearer bound or to zero. */
static uint8_t avoid_far_bound(const dopt_dual *lp, size_t j, uint8_t state)
{
    double lower = lp->lower[j], upper = lp->upper[j];
    if (state >= DOPT_AT_ZERO || fabs(lp->reduced[j]) > lp->cost_tolerance ||
        fabs(state == DOPT_AT_UPPER ? upper : lower) <= DOPT_FAR)
        return state;
    if (lower < -DOPT_FAR && upper > DOPT_FAR)
        return DOPT_AT_ZERO;
    return fabs(lower) < fabs(upper) ? DOPT_AT_LOWER : DOPT_AT_UPPER;
}

/* Put each nonbasic variable at the bound that makes it dual feasible, and compute the basic
 * values. If that bound is infinite, the variable is dual infeasible; `shift` then shifts its cost
 * to hide that. Returns the largest dual infeasibility. */
static double compute_primal(dopt_dual *lp, bool shift)
{
    double tolerance = lp->cost_tolerance, worst = 0, objective = lp->linear->offset;
    memset(lp->basic_x, 0, lp->m * sizeof *lp->basic_x);
    lp->free_count = 0;
    for (size_t j = 0; j < lp->n + lp->m; j++) {
        uint8_t state = lp->state[j];
        if (state == DOPT_BASIC) {
            lp->direction[j] = 0;
            continue;
        }
        double reduced = lp->reduced[j];
        bool up = fabs(reduced) > tolerance ? reduced < 0 : state == DOPT_AT_UPPER;
        state = up ? DOPT_AT_UPPER : DOPT_AT_LOWER;
        if (fabs(up ? lp->upper[j] : lp->lower[j]) == HUGE_VAL) {
            bool free = fabs(up ? lp->lower[j] : lp->upper[j]) == HUGE_VAL;
            state = free ? DOPT_AT_ZERO : up ? DOPT_AT_LOWER : DOPT_AT_UPPER;
            worst = dopt_fmax(worst, fabs(reduced));
            if (shift) {
                lp->cost[j] -= reduced;
                lp->reduced[j] = 0;
            }
        }
        state = lp->has_far_bound ? avoid_far_bound(lp, j, state) : state;
        lp->free_count += state == DOPT_AT_ZERO;
        set_nonbasic(lp, j, state);
        if (lp->x[j] != 0) {
            subtract_column(lp, lp->basic_x, j, lp->x[j]);
            objective += lp->reduced[j] * lp->x[j];
        }
    }
    dopt_factor_ftran(&lp->factor, lp->basic_x);
    for (size_t i = 0; i < lp->m; i++) {
        lp->basic_lower[i] = lp->lower[lp->basis[i]];
        lp->basic_upper[i] = lp->upper[lp->basis[i]];
    }
    lp->objective = objective;
    lp->work += (int64_t)(3 * (lp->n + lp->m) + lp->factor.etas.size);
    return worst;
}

/* Dual steepest-edge pricing: the row with the largest squared violation per weight leaves. Returns
 * NONE if the basis is primal feasible. */
static size_t choose_row(const dopt_dual *lp)
{
    size_t best = NONE;
    double steepest = 0;
    for (size_t i = 0; i < lp->m; i++) {
        double value = lp->basic_x[i];
        double violation = dopt_fmax(lp->basic_lower[i] - value, value - lp->basic_upper[i]);
        if (violation > lp->tolerance && violation > lp->relative_tolerance * fabs(value) &&
            violation * violation > steepest * lp->weights[lp->basis[i]]) {
            steepest = violation * violation / lp->weights[lp->basis[i]];
            best = i;
        }
    }
    return best;
}

/* Set `rho` to a row of the inverse, and `alpha` to that row of the tableau. Returns the squared
 * norm of `rho`. */
static double compute_row(dopt_dual *lp, size_t row)
{
    const dopt_sparse *rows = &lp->linear->rows;
    double *alpha = lp->alpha, length = 0;
    dopt_dual_inverse_row(lp, row);
    memset(alpha, 0, lp->n * sizeof *alpha);
    for (size_t i = 0; i < lp->m; i++) {
        double multiplier = lp->rho[i];
        if (fabs(multiplier) < 1e-14) {
            alpha[lp->n + i] = lp->rho[i] = 0;
            continue;
        }
        alpha[lp->n + i] = multiplier;
        length += multiplier * multiplier;
        DOPT_EACH (term, rows, i)
            alpha[term->index] += multiplier * term->value;
        lp->work += (int64_t)dopt_sparse_length(rows, i);
    }
    return length;
}

/* List the variables that can enter with a pivot above `least`. `sign` is 1 if the leaving variable
 * is above its upper bound, and -1 if it is below its lower one. */
static size_t list_breakpoints(dopt_dual *lp, double sign, double least)
{
    size_t total = lp->n + lp->m, count = 0;
    for (size_t j = 0; lp->free_count && j < total; j++)
        if (lp->state[j] == DOPT_AT_ZERO)
            lp->direction[j] = sign * lp->alpha[j] > 0 ? 1 : -1;
    dopt_breakpoint *points = lp->breakpoints;
    for (uint32_t j = 0; j < total; j++) {
        points[count].variable = j;
        count += sign * lp->alpha[j] * lp->direction[j] > least;
    }
    for (size_t k = 0; k < count; k++) {
        uint32_t j = points[k].variable;
        points[k].size = fabs(lp->alpha[j]);
        points[k].ratio = lp->reduced[j] * lp->direction[j] / points[k].size;
    }
    return count;
}

/* Move the breakpoints up to this ratio to the front, and return their number. The slope of the
 * dual objective is the leaving variable's violation; `slope_drop` grows by what flipping them
 * takes off it. */
static size_t partition(const dopt_dual *lp, dopt_breakpoint *points, size_t count, double ratio,
                        double *slope_drop)
{
    size_t front = 0;
    for (size_t k = 0; k < count; k++) {
        dopt_breakpoint point = points[k];
        if (point.ratio <= ratio) {
            *slope_drop += point.size * (lp->upper[point.variable] - lp->lower[point.variable]);
            points[k] = points[front];
            points[front++] = point;
        }
    }
    return front;
}

/* The bound-flipping ratio test. It passes breakpoints in groups while the dual objective still
 * rises. Returns the entering variable's place among them; the first `flips` go to their other
 * bounds. Returns NONE if flipping them all leaves a violation, which suggests that the program is
 * infeasible. */
static size_t ratio_test(dopt_dual *lp, size_t count, double violation, size_t *flips)
{
    dopt_breakpoint *points = lp->breakpoints;
    size_t first = 0, best = NONE;
    for (int pass = 0; first < count; pass++) {
        double slope_drop = 0, limit = HUGE_VAL;
        if (pass >= 3 && pass % 2 && count - first > 16) {
            /* The step is proving long, so halve the candidates, as in quickselect. */
            size_t front = partition(lp, points + first, count - first,
                                     points[(first + count) / 2].ratio, &slope_drop);
            if (slope_drop < violation - lp->tolerance)
                first += front, violation -= slope_drop;
            else
                count = first + front;
            continue;
        }
        /* Harris's rule: among the ratios that tie within the tolerance, take the largest pivot. */
        for (size_t k = first; k < count; k++)
            limit = dopt_fmin(limit, points[k].ratio + lp->cost_tolerance / points[k].size);
        size_t end = first + partition(lp, points + first, count - first, limit, &slope_drop);
        size_t largest = first;
        for (size_t k = first + 1; k < end; k++)
            largest = points[k].size > points[largest].size ? k : largest;
        /* A shorter step is better than a much smaller pivot. */
        if (best == NONE || points[largest].size > dopt_fmin(1e-3, points[best].size / 10))
            best = largest, *flips = first;
        violation -= slope_drop;
        if (violation <= lp->tolerance || end == first)
            return best;
        first = end;
    }
    return NONE;
}

static void flip(dopt_dual *lp, size_t count)
{
    memset(lp->scratch, 0, lp->m * sizeof *lp->scratch);
    for (size_t k = 0; k < count; k++) {
        size_t j = lp->breakpoints[k].variable;
        double before = lp->x[j];
        set_nonbasic(lp, j, lp->direction[j] > 0 ? DOPT_AT_UPPER : DOPT_AT_LOWER);
        subtract_column(lp, lp->scratch, j, lp->x[j] - before);
        lp->objective += lp->reduced[j] * (lp->x[j] - before);
    }
    dopt_factor_ftran(&lp->factor, lp->scratch);
    for (size_t i = 0; i < lp->m; i++)
        lp->basic_x[i] += lp->scratch[i];
}

/* Exchange the basic variable of `row` for `entering`, and update the values, reduced costs and
 * weights. `column` and `rho` have been through FTRAN, and `length` is the squared norm that `rho`
 * had before. */
static bool pivot(dopt_dual *lp, size_t row, size_t entering, double sign, double length)
{
    size_t leaving = lp->basis[row], total = lp->n + lp->m;
    double *restrict reduced = lp->reduced;
    const double *restrict alpha = lp->alpha, *restrict column = lp->column;
    assert(lp->state[leaving] == DOPT_BASIC && lp->state[entering] != DOPT_BASIC);
    /* Harris's rule may choose a reduced cost of the wrong sign. Shift the cost, so that the
     * objective does not fall. */
    if (reduced[entering] * lp->direction[entering] < 0) {
        lp->cost[entering] -= reduced[entering];
        reduced[entering] = 0;
    }
    double reciprocal = 1 / column[row];
    double step =
        (lp->basic_x[row] - (sign > 0 ? lp->basic_upper[row] : lp->basic_lower[row])) * reciprocal;
    double dual_step = reduced[entering] / alpha[entering];
    lp->objective += reduced[entering] * step;
    for (size_t j = 0; j < total; j++)
        reduced[j] -= dual_step * alpha[j];
    reduced[entering] = 0;
    reduced[leaving] = -dual_step;
    for (size_t i = 0; i < lp->m; i++) {
        double ratio = column[i] * reciprocal, *weight = &lp->weights[lp->basis[i]];
        *weight = dopt_fmax(*weight + ratio * (ratio * length - 2 * lp->rho[i]), LEAST_WEIGHT);
        lp->basic_x[i] -= step * column[i];
    }
    lp->weights[entering] = dopt_fmax(length * reciprocal * reciprocal, LEAST_WEIGHT);
    lp->weights[leaving] = length;
    lp->basic_x[row] = lp->x[entering] + step;
    lp->basic_lower[row] = lp->lower[entering];
    lp->basic_upper[row] = lp->upper[entering];
    lp->basis[row] = (uint32_t)entering;
    lp->state[entering] = DOPT_BASIC;
    lp->direction[entering] = 0;
    set_nonbasic(lp, leaving, sign > 0 ? DOPT_AT_UPPER : DOPT_AT_LOWER);
    lp->pivots++;
    return dopt_factor_update(&lp->factor, column, lp->m, row);
}

typedef enum { PIVOTED, INFEASIBLE, UNSTABLE } iteration_result;

/* One iteration, in which the basic variable of `row` is to leave. */
static iteration_result try_pivot(dopt_dual *lp, size_t row, bool may_prove_infeasible)
{
    double sign = lp->basic_x[row] > lp->basic_upper[row] ? 1 : -1, length = compute_row(lp, row);
    double violation = sign > 0 ? lp->basic_x[row] - lp->basic_upper[row]
                                : lp->basic_lower[row] - lp->basic_x[row];
    bool fresh = dopt_factor_updates(&lp->factor) == 0;
    size_t flips = 0,
           best = ratio_test(lp, list_breakpoints(lp, sign, SMALL_PIVOT), violation, &flips);
    if (best == NONE) {
        for (size_t i = 0; i < lp->m; i++)
            lp->scratch[i] = sign * lp->rho[i];
        if (may_prove_infeasible && dopt_dual_proves_infeasible(lp, lp->scratch))
            return INFEASIBLE;
        if (fresh)
            best = ratio_test(lp, list_breakpoints(lp, sign, TINY_PIVOT), violation, &flips);
        if (best == NONE)
            return UNSTABLE;
    }
    size_t entering = lp->breakpoints[best].variable;
    memset(lp->column, 0, lp->m * sizeof *lp->column);
    subtract_column(lp, lp->column, entering, -1);
    dopt_factor_ftran_pair(&lp->factor, lp->column, lp->rho);
    /* The pivot has now been computed from its row and from its column. If the two disagree, the
     * factorisation has lost its accuracy. */
    double mismatch = fabs(lp->column[row] / lp->alpha[entering] - 1);
    if (!(mismatch < (fresh ? 0.1 : 1e-7)))
        return UNSTABLE;
    if (flips)
        flip(lp, flips);
    return pivot(lp, row, entering, sign, length) ? PIVOTED : UNSTABLE;
}

static dopt_outcome iterate(dopt_dual *lp, double cutoff, int64_t pivots, bool may_prove_infeasible)
{
    double next_proof = cutoff;
    /* A short solve will be undone, which is cheap unless it has factorised. */
    int64_t until_refactorise = pivots <= 32 ? pivots : 0;
    for (bool unstable = false;; pivots--) {
        int64_t before = lp->work;
        if (unstable || (until_refactorise-- < 0 && dopt_factor_is_stale(&lp->factor))) {
            if (!dopt_dual_refactorise(lp))
                return DOPT_UNSOLVED;
            compute_primal(lp, true);
        }
        /* The objective includes the perturbation and rounding errors, so only the safe bound may
         * cut off. After a failure, wait until the excess has doubled. */
        if (lp->objective > next_proof) {
            if (dopt_dual_safe_bound(lp) > cutoff)
                return DOPT_CUT_OFF;
            next_proof = lp->objective + (lp->objective - cutoff) + 1e-9;
        }
        size_t row = choose_row(lp);
        if (row == NONE)
            return fabs(lp->objective) < HUGE_VAL ? DOPT_SOLVED : DOPT_UNSOLVED;
        if (pivots <= 0)
            return DOPT_UNSOLVED;
        iteration_result result = try_pivot(lp, row, may_prove_infeasible);
        if (result == INFEASIBLE)
            return DOPT_CUT_OFF;
        unstable = result == UNSTABLE;
        lp->work += (int64_t)(100 + 2 * lp->n + 8 * lp->m + 2 * lp->factor.etas.size);
        if (!dopt_run_tick(lp->run, (size_t)(lp->work - before) / 2) ||
            (unstable && dopt_factor_updates(&lp->factor) == 0))
            return DOPT_UNSOLVED;
    }
}

static void swap_bounds(dopt_dual *lp)
{
    for (size_t j = 0; j < lp->n + lp->m; j++) {
        double lower = lp->lower[j], upper = lp->upper[j];
        lp->lower[j] = lp->phase1_lower[j], lp->upper[j] = lp->phase1_upper[j];
        lp->phase1_lower[j] = lower, lp->phase1_upper[j] = upper;
    }
}

/* Dual phase 1 by the subproblem approach: solve the program with each finite bound replaced by 0
 * and each infinite one by 1 or -1. Its optimal basis is dual feasible for the real bounds, unless
 * its solution is an improving ray. */
static dopt_outcome phase_one(dopt_dual *lp, int64_t pivots)
{
    for (size_t j = 0; j < lp->n + lp->m; j++) {
        lp->phase1_lower[j] = lp->lower[j] == -HUGE_VAL ? -1 : 0;
        lp->phase1_upper[j] = lp->upper[j] == HUGE_VAL ? 1 : 0;
    }
    swap_bounds(lp);
    compute_primal(lp, false);
    dopt_outcome outcome = iterate(lp, HUGE_VAL, pivots, false);
    for (size_t i = 0; i < lp->m; i++)
        lp->x[lp->basis[i]] = lp->basic_x[i];
    swap_bounds(lp);
    double gain = 0, size = 0, most = 0;
    for (size_t j = 0; j < lp->n; j++) {
        double term = fabs(lp->x[j]) > dopt_fmax(lp->tolerance, DOPT_PRECISE)
                          ? -lp->linear->cost[j] * lp->x[j]
                          : 0;
        gain += term;
        size += fabs(term);
        if (term > most)
            most = term, lp->ray = j;
    }
    return outcome == DOPT_SOLVED && gain > 1e-9 * size ? DOPT_UNBOUNDED : outcome;
}

dopt_outcome dopt_dual_solve(dopt_dual *lp, double cutoff, int64_t pivots)
{
    if (lp->run->status != DOPT_OK)
        return DOPT_UNSOLVED;
    pivots = dopt_min(pivots, 1000 + 30 * (int64_t)(lp->n + lp->m));
    if (compute_primal(lp, false) > lp->cost_tolerance) {
        dopt_outcome outcome = phase_one(lp, pivots);
        compute_primal(lp, true);
        if (outcome == DOPT_UNBOUNDED)
            return outcome;
    }
    dopt_outcome outcome = iterate(lp, cutoff, pivots, true);
    /* Values that were updated from a far bound have lost digits, so compute them afresh and go on
     * until that changes nothing. */
    for (int64_t round = 0, before = -1;
         lp->has_far_bound && outcome == DOPT_SOLVED && round < 8 && before != lp->pivots;
         round++) {
        before = lp->pivots;
        compute_primal(lp, true);
        outcome = iterate(lp, cutoff, pivots, true);
    }
    for (size_t i = 0; i < lp->m; i++)
        lp->x[lp->basis[i]] = lp->basic_x[i];
    assert(dopt_dual_audit(lp));
    return outcome;
}

dopt_outcome dopt_dual_solve_precisely(dopt_dual *lp, double cutoff, double tolerance)
{
    double usual = lp->tolerance, usual_cost = lp->cost_tolerance;
    dopt_outcome outcome = DOPT_UNSOLVED;
    lp->tolerance = tolerance, lp->cost_tolerance = 1e-13;
    /* The first solve may shift costs and gather rounding errors, so a second one checks it. */
    for (int round = 0; round < 2; round++) {
        int64_t before = lp->pivots;
        if (dopt_factor_updates(&lp->factor) && !dopt_dual_refactorise(lp))
            break;
        dopt_dual_perturb(lp, false);
        outcome = dopt_dual_solve(lp, cutoff, INT64_MAX);
        if (outcome == DOPT_UNSOLVED)
            lp->tolerance *= 100, lp->cost_tolerance *= 100;
        else if (outcome != DOPT_SOLVED || lp->pivots == before)
            break;
    }
    lp->tolerance = usual, lp->cost_tolerance = usual_cost;
    return outcome;
}
