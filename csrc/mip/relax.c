/* What happens at any node: its bound, what that rules out, and its plans. */
#include "base/arithmetic.h"
#include "mip/search.h"

/* A floating score is not worth improving by less than this share. */
#define SLIGHT 1e-10

bool dopt_search_is_on(const dopt_search *search)
{
    const dopt_mip_goal *goal = search->goal;
    return goal->run->status == DOPT_OK && goal->report->ending == DOPT_ORDINARY &&
           *goal->threshold <= (goal->exhaustive ? goal->ceiling : goal->run->search->bound) &&
           dopt_search_work(search) < search->limit;
}

/* Whether plans that beat the threshold only by rounding may be dropped. */
static bool is_lenient(const dopt_search *search)
{
    return dopt_model_is_floating(&search->model) && *search->goal->threshold > search->goal->floor;
}

double dopt_search_cutoff(const dopt_search *search)
{
    double cutoff = dopt_model_cutoff(&search->model, *search->goal->threshold);
    return is_lenient(search) ? cutoff - SLIGHT * fabs(cutoff) : cutoff;
}

static void list_fractional(dopt_search *search)
{
    const dopt_dual *lp = &search->lp;
    search->fractional_count = 0;
    for (size_t i = 0; i < lp->m; i++) {
        uint32_t j = lp->basis[i];
        double value = lp->x[j];
        if (j < lp->n && lp->linear->integer[j] && value > lp->lower[j] + DOPT_WHOLE &&
            value < lp->upper[j] - DOPT_WHOLE && fabs(value - floor(value + 0.5)) > DOPT_WHOLE)
            search->fractional[search->fractional_count++] = j;
    }
}

static dopt_outcome prove(dopt_search *search, dopt_outcome outcome, double cutoff)
{
    dopt_dual *lp = &search->lp;
    if (outcome != DOPT_SOLVED)
        return outcome;
    double bound = dopt_dual_prove(lp) + (is_lenient(search) ? 2 * lp->margin : 0);
    return bound > cutoff ? DOPT_CUT_OFF : outcome;
}

dopt_outcome dopt_search_relax(dopt_search *search, int64_t pivots)
{
    dopt_dual *lp = &search->lp;
    double cutoff = dopt_search_cutoff(search);
    dopt_outcome outcome = prove(search, dopt_dual_solve(lp, cutoff, pivots), cutoff);
    /* The perturbation may be all that keeps the node open, unless scores are far apart. */
    bool fine = dopt_model_is_floating(&search->model) ||
                (double)search->model.spacing < 10 * lp->blur * search->model.cost_unit;
    double blur = 2 * lp->blur + 1e-7 * (1 + fabs(lp->objective));
    if (outcome == DOPT_SOLVED
            ? lp->bound < lp->objective - blur || (fine && lp->bound > cutoff - blur)
            : outcome != DOPT_CUT_OFF && pivots == INT64_MAX)
        outcome = prove(search, dopt_dual_solve_closely(lp, cutoff, DOPT_CLOSE), cutoff);
    search->fractional_count = 0;
    if (outcome == DOPT_SOLVED)
        list_fractional(search);
    return outcome;
}

/* How many steps a column can take from its best end. */
static double steps_within(double room, double penalty)
{
    return floor(room / fabs(penalty) * (1 + 1e-12));
}

bool dopt_search_narrow_by_cost(dopt_search *search)
{
    const dopt_dual *lp = &search->lp;
    double room = dopt_search_cutoff(search) - lp->bound;
    if (!(room < HUGE_VAL) || room < 0)
        return !(room < 0);
    for (size_t j = 0; j < lp->n; j++) {
        double penalty = lp->penalties[j];
        if (!(fabs(penalty) * (lp->upper[j] - lp->lower[j]) > room) || !lp->linear->integer[j])
            continue;
        double steps = steps_within(room, penalty);
        if (steps < DOPT_LARGEST_COUNT / 2)
            dopt_domain_narrow(&search->domain, j, penalty < 0 ? lp->upper[j] - steps : -HUGE_VAL,
                               penalty > 0 ? lp->lower[j] + steps : HUGE_VAL);
    }
    return dopt_domain_propagate(&search->domain);
}

double dopt_search_narrow_root(dopt_search *search)
{
    const dopt_linear *linear = &search->model.linear;
    double room = dopt_fmax(dopt_search_cutoff(search) - search->root_bound, 0), fixed = 0;
    search->root_threshold = *search->goal->threshold;
    for (size_t j = 0; j < linear->count; j++) {
        double penalty = search->root_penalties[j];
        double steps = penalty != 0 && linear->integer[j] ? steps_within(room, penalty) : HUGE_VAL;
        if (steps < DOPT_LARGEST_COUNT / 2 && penalty > 0)
            search->root_upper[j] = dopt_fmin(search->root_upper[j], search->root_lower[j] + steps);
        else if (steps < DOPT_LARGEST_COUNT / 2)
            search->root_lower[j] = dopt_fmax(search->root_lower[j], search->root_upper[j] - steps);
        fixed += search->root_lower[j] == search->root_upper[j];
    }
    return fixed / (double)dopt_max((int64_t)linear->count, 1);
}

void dopt_search_tighten(dopt_search *search, double bound)
{
    dopt_mip_goal *goal = search->goal;
    if (search->level == 0 && !goal->exhaustive && goal->run->status == DOPT_OK &&
        goal->report->ending == DOPT_ORDINARY)
        dopt_run_tighten_pruned(
            goal->run, dopt_max(dopt_model_score_bound(&search->model, bound), goal->unsettled));
}

/* Copy the continuous columns' values to the plan. Those within `near` of a bound or 0 go there. */
static void read_continuous(dopt_search *search, double near)
{
    const dopt_model *model = &search->model;
    const dopt_dual *lp = &search->lp;
    for (size_t j = 0; j < lp->n; j++) {
        size_t variable = model->origin[j];
        double lower = model->mip->lower[variable], upper = model->mip->upper[variable];
        double value = fabs(lp->x[j]) <= near ? 0 : lp->x[j] * model->scale[j];
        double room = near * model->scale[j];
        if (!model->linear.integer[j])
            search->goal->x[variable] = value <= lower + room   ? lower
                                        : value >= upper - room ? upper
                                                                : value;
    }
}

static bool read_plan(dopt_search *search)
{
    static const double nears[] = {1e-13, 1e-10, 0};
    for (size_t k = 0; k < 3; k++) {
        read_continuous(search, nears[k]);
        if (dopt_mip_holds(search->model.mip, search->goal->x))
            return true;
    }
    return false;
}

/* Optimise the continuous columns, with the others fixed as in the plan. */
static dopt_outcome complete(dopt_search *search)
{
    dopt_dual *lp = &search->lp;
    size_t total = lp->n + lp->m;
    double *kept = search->values + lp->n;
    memcpy(kept, lp->lower, total * sizeof *kept);
    memcpy(kept + total, lp->upper, total * sizeof *kept);
    dopt_dual_save(lp, &search->settling);
    for (size_t j = 0; j < lp->n; j++)
        if (lp->linear->integer[j])
            lp->lower[j] = lp->upper[j] = search->goal->x[search->model.origin[j]];
    /* Cuts say nothing new here, and should not define the vertex. */
    for (size_t j = lp->n + search->domain.rows; j < total; j++)
        lp->lower[j] -= 1e-3;
    dopt_outcome outcome = dopt_dual_solve_closely(lp, HUGE_VAL, DOPT_CLOSE);
    if (outcome == DOPT_SOLVED && !read_plan(search)) {
        /* A row whose terms are all tiny must hold to a share of those. */
        outcome = dopt_dual_solve_closely(lp, HUGE_VAL, 1e-30);
        if (outcome != DOPT_CUT_OFF)
            outcome = outcome == DOPT_SOLVED && read_plan(search) ? DOPT_SOLVED : DOPT_UNSOLVED;
    }
    memcpy(lp->lower, kept, total * sizeof *kept);
    memcpy(lp->upper, kept + total, total * sizeof *kept);
    dopt_dual_restore(lp, &search->settling);
    return outcome;
}

/* Whether some row that has no continuous variable fails. */
static bool fails_outright(const dopt_mip *mip, const double *x)
{
    for (size_t row = 0; row < mip->rows; row++)
        if (!dopt_mip_row_holds(mip, row, x)) {
            int64_t k = mip->starts[row];
            while (k < mip->starts[row + 1] && mip->integer[mip->index[k]])
                k++;
            if (k == mip->starts[row + 1])
                return true;
        }
    return false;
}

bool dopt_search_try(dopt_search *search, const double *values)
{
    dopt_mip_goal *goal = search->goal;
    const dopt_model *model = &search->model;
    const dopt_mip *mip = goal->mip;
    const dopt_dual *lp = &search->lp;
    bool continuous = false;
    memcpy(goal->x, model->base, mip->variables * sizeof *goal->x);
    for (size_t j = 0; j < lp->n; j++) {
        continuous |= !lp->linear->integer[j];
        goal->x[model->origin[j]] =
            dopt_fmin(dopt_fmax(floor(values[j] + 0.5), lp->lower[j]), lp->upper[j]) + 0.0;
    }
    search->extra_work += 2 * (mip->starts[mip->rows + 1] + (int64_t)mip->variables);
    dopt_run_tick(goal->run, (size_t)mip->starts[mip->rows + 1] + mip->variables);
    for (size_t j = 0; j < mip->variables; j++)
        if (dopt_mip_passes_cap(mip, j, goal->x[j])) {
            goal->report->ending = DOPT_NEEDS_BOUND;
            goal->report->culprit = j;
            return true;
        }
    if (continuous) {
        if (fails_outright(mip, goal->x))
            return true;
        dopt_outcome outcome = complete(search);
        if (outcome != DOPT_SOLVED)
            return outcome == DOPT_CUT_OFF;
    }
    int64_t score = dopt_mip_score(mip, goal->x);
    if (score >= *goal->threshold && (continuous || dopt_mip_holds(mip, goal->x)))
        goal->found(goal->context, goal->x, score);
    return true;
}
