/* Completing a plan: with the integers fixed, a linear program gives the best continuous part. It
 * is solved in the search's own simplex if possible, and otherwise built and scaled afresh. */
#include <float.h>

#include "base/arithmetic.h"
#include "mip/remainder.h"
#include "mip/search.h"

/* Copy the continuous columns' values to the plan, cleaned of noise up to `near`, and compute the
 * substituted variables from them. */
static void read_continuous(dopt_mip_context *context, const dopt_model *model, const dopt_dual *lp,
                            double near)
{
    const dopt_mip *mip = context->mip;
    for (size_t j = 0; j < lp->n; j++) {
        size_t variable = model->origin[j];
        if (!mip->integer[variable] && !model->linear.integer[j])
            context->x[variable] = dopt_mip_clean_value(mip, variable, lp->x[j] * model->scale[j],
                                                        near * model->scale[j]);
    }
    dopt_postsolve_apply(&model->postsolve, mip, context->x, near);
}

/* Snapping to bounds removes rounding noise but can violate a row, so try several distances. */
static bool read_plan(dopt_mip_context *context, const dopt_model *model, const dopt_dual *lp)
{
    static const double snap_distances[] = {DOPT_NOISE, 1e-10, 0};
    for (size_t k = 0; k < 3; k++) {
        read_continuous(context, model, lp, snap_distances[k]);
        if (dopt_mip_holds(context->mip, context->x))
            return true;
    }
    return false;
}

static dopt_outcome solve_for_plan(dopt_mip_context *context, const dopt_model *model,
                                   dopt_dual *lp)
{
    dopt_outcome outcome = dopt_dual_solve_precisely(lp, HUGE_VAL, DOPT_PRECISE);
    if (outcome != DOPT_SOLVED || read_plan(context, model, lp))
        return outcome;
    /* A row whose terms are all tiny must hold to a share of those. */
    outcome = dopt_dual_solve_precisely(lp, HUGE_VAL, 1e-30);
    if (outcome == DOPT_CUT_OFF)
        return outcome;
    return outcome == DOPT_SOLVED && read_plan(context, model, lp) ? DOPT_SOLVED : DOPT_UNSOLVED;
}

/* Solve in the search's own relaxation, from its current basis, and then restore that. */
static dopt_outcome complete_in_place(dopt_mip_search *search)
{
    dopt_dual *lp = &search->lp;
    size_t total = lp->n + lp->m;
    double *kept = search->values + lp->n;
    memcpy(kept, lp->lower, total * sizeof *kept);
    memcpy(kept + total, lp->upper, total * sizeof *kept);
    dopt_dual_save(lp, &search->before_completion);
    for (size_t j = 0; j < lp->n; j++)
        if (lp->linear->integer[j])
            lp->lower[j] = lp->upper[j] = search->context->x[search->model.origin[j]];
    /* With the integers fixed the cuts are redundant. Relax them, so that their rounded
     * coefficients do not define the vertex. */
    for (size_t j = lp->n + search->model_rows; j < total - search->rows_after_cuts; j++)
        lp->lower[j] -= 1e-3;
    /* Values as large as M may differ by little, so allow them almost no relative error. */
    double share = lp->relative_tolerance;
    lp->relative_tolerance = search->model.big_rows ? DBL_EPSILON : share;
    /* Relax the sides by the uncertainty of the program's own numbers only if there is no solution
     * otherwise. */
    dopt_indicators_update(search, false);
    dopt_outcome outcome = solve_for_plan(search->context, &search->model, lp);
    if (outcome != DOPT_SOLVED && dopt_indicators_update(search, true))
        outcome = solve_for_plan(search->context, &search->model, lp);
    lp->relative_tolerance = share;
    memcpy(lp->lower, kept, total * sizeof *kept);
    memcpy(lp->upper, kept + total, total * sizeof *kept);
    dopt_dual_restore(lp, &search->before_completion);
    return outcome;
}

/* The linear program that is left once the integers' terms are taken from the sides. The integers
 * stay, as continuous variables that are fixed at 0. */
static bool substitute(dopt_arena *arena, dopt_mip *to, const dopt_mip *mip, const double *x,
                       bool with_error)
{
    size_t n = mip->variables, m = mip->rows;
    double *real, *sides, *bounds, *tolerance, *zeros;
    int64_t *integer;
    DOPT_TAKE(arena, real, (size_t)mip->starts[m + 1]);
    DOPT_TAKE(arena, sides, 2 * m);
    DOPT_TAKE(arena, bounds, 2 * n);
    DOPT_TAKE(arena, tolerance, m + 1);
    DOPT_TAKE(arena, zeros, m);
    DOPT_TAKE(arena, integer, n);
    if (arena->failed)
        return false;
    for (size_t j = 0; j < n; j++)
        if (!mip->integer[j])
            bounds[j] = mip->lower[j], bounds[n + j] = mip->upper[j];
    for (int64_t k = 0; k < mip->starts[m + 1]; k++)
        real[k] = mip->integer[mip->index[k]] ? 0 : mip->real[k];
    for (size_t i = 0; i < 2 * m; i++) {
        size_t row = i % m;
        bool high = i >= m, continuous = false;
        dopt_remainder left = dopt_remainder_of(mip, row, high);
        for (int64_t k = mip->starts[row]; k < mip->starts[row + 1] && isfinite(left.sum); k++) {
            if (mip->integer[mip->index[k]])
                dopt_remainder_subtract(&left, mip, row, k, x[mip->index[k]]);
            continuous |= real[k] != 0;
        }
        double room = !continuous && isfinite(left.sum) ? HUGE_VAL : with_error ? left.error : 0;
        sides[i] = dopt_remainder_value(left) + (high ? room : -room);
    }
    for (size_t row = 0; row <= m; row++)
        tolerance[row] = 1;
    *to = *mip;
    to->real = real, to->real_low = sides, to->real_high = sides + m, to->tolerance = tolerance;
    to->side_rest = to->side_doubt = zeros;
    to->lower = bounds, to->upper = bounds + n, to->integer = integer;
    return true;
}

/* Solve a separate linear program, which is scaled for what is left of the rows. */
static dopt_outcome complete_afresh(dopt_mip_search *search, bool with_error)
{
    dopt_mip_context *context = search->context;
    dopt_arena arena = {.run = context->run};
    dopt_mip left;
    dopt_model model = {0};
    dopt_dual lp = {0};
    dopt_outcome outcome = DOPT_UNSOLVED;
    if (substitute(&arena, &left, context->mip, context->x, with_error) &&
        dopt_model_load(context->run, &model, &left) &&
        dopt_dual_init(context->run, &lp, &model.linear, left.rows))
        outcome = solve_for_plan(context, &model, &lp);
    search->extra_work += lp.work + 100 * context->mip->starts[context->mip->rows];
    dopt_dual_release(&lp);
    dopt_linear_release(&model.linear);
    dopt_arena_release(&arena);
    return outcome;
}

/* Whether some integer is so large that its term acts as a big M, with no indicator row for it. */
static bool has_huge_integer(const dopt_model *model, const double *x)
{
    const dopt_mip *mip = model->mip;
    for (size_t row = 0; row < mip->rows; row++)
        for (int64_t k = mip->starts[row]; mip->tolerance[row] && k < mip->starts[row + 1]; k++) {
            double size = fabs(mip->real[k]), big = model->big[row];
            if (mip->integer[mip->index[k]] && size < big && size * fabs(x[mip->index[k]]) >= big)
                return true;
        }
    return false;
}

dopt_outcome dopt_mip_complete_plan(dopt_mip_search *search)
{
    bool huge = has_huge_integer(&search->model, search->context->x);
    dopt_outcome outcome = huge ? DOPT_UNSOLVED : complete_in_place(search);
    if (outcome == DOPT_SOLVED || outcome == DOPT_CUT_OFF)
        return outcome;
    outcome = complete_afresh(search, false);
    return outcome == DOPT_SOLVED ? outcome : complete_afresh(search, true);
}
