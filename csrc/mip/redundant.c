/* Finding redundant inequalities: a row is redundant if its greatest activity over the linear
 * relaxation of the other rows is within its side. */
#include "base/arithmetic.h"
#include "lp/sparse/dual.h"
#include "mip/model.h"

static bool is_implied(dopt_dual *lp, dopt_linear *linear, size_t row)
{
    dopt_sides *sides = &linear->sides[row], kept = *sides;
    memset(linear->cost, 0, linear->count * sizeof *linear->cost);
    DOPT_EACH (term, &linear->rows, row)
        linear->cost[term->index] = -term->value;
    sides->high = HUGE_VAL;
    /* An integer row's activity is a multiple of its unit, so any excess short of a unit is
     * none. */
    double cutoff = -kept.high + 2 * kept.padding - (kept.unit ? 0.999999 * kept.unit : 0);
    bool implied = false;
    if (dopt_dual_reload(lp)) {
        dopt_outcome outcome = dopt_dual_solve_precisely(lp, HUGE_VAL, DOPT_PRECISE);
        /* If the other rows leave no plan, they imply anything. */
        implied = outcome == DOPT_CUT_OFF;
        if (outcome == DOPT_SOLVED)
            implied = dopt_dual_safe_bound(lp) + (kept.unit || kept.padding ? 0 : 4 * lp->margin) >=
                      cutoff;
    }
    *sides = kept;
    sides->high = implied ? HUGE_VAL : kept.high;
    return implied;
}

void dopt_mip_find_redundant(dopt_run *run, const dopt_mip *mip, bool *redundant)
{
    dopt_model model;
    dopt_dual lp = {0};
    dopt_linear *linear = &model.linear;
    if (dopt_model_load(run, &model, mip) && dopt_dual_init(run, &lp, linear, mip->rows)) {
        linear->offset = 0;
        for (size_t row = mip->rows; row-- && dopt_run_check_limits(run);)
            redundant[row] = linear->sides[row].low == -HUGE_VAL &&
                             (linear->sides[row].high == HUGE_VAL || is_implied(&lp, linear, row));
    }
    dopt_dual_release(&lp);
    dopt_linear_release(linear);
}
