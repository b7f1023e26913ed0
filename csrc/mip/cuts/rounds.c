/* The cutting-plane loop at the root. */
#include "mip/cuts/separator.h"
#include "mip/search.h"

/* The loop ends after so many `rounds`, or `stalls` in a row. A round stalls if it adds less than
 * `least_gain` to what the cuts have gained so far. `work` is for each separator in each round, on
 * top of so many passes over the matrix. */
typedef struct {
    int rounds, stalls;
    double least_gain;
    int64_t work, passes;
} cut_effort;

static cut_effort effort_of(const dopt_mip_search *search)
{
    if (search->level)
        return (cut_effort){2, 1, 0.1, 30000, 30};
    if (search->effort == 0)
        return (cut_effort){15, 1, 0.04, 60000, 50};
    return (cut_effort){100, 5, 0.004, 700000, 150};
}

static dopt_outcome add_rounds(dopt_mip_search *search, dopt_separator *separator)
{
    dopt_dual *lp = &search->lp;
    dopt_linear *linear = &search->model.linear;
    size_t model_terms = linear->rows.starts[search->model_rows];
    cut_effort effort = effort_of(search);
    dopt_outcome outcome = DOPT_SOLVED;
    for (int stalls = 0;
         effort.rounds-- && stalls < effort.stalls && dopt_mip_is_fractional(search, outcome);) {
        double before = lp->objective;
        size_t nogoods = search->domain.nogoods.count;
        dopt_separate(separator, effort.work + effort.passes * (int64_t)model_terms);
        size_t cuts = dopt_cuts_select(separator, linear, 500 + model_terms / 2);
        if ((!cuts && nogoods == search->domain.nogoods.count) ||
            !dopt_cuts_drop_slack(lp, linear, search->model_rows))
            break;
        outcome = dopt_mip_solve_root(search);
        double least = effort.least_gain * (lp->objective - search->uncut_bound);
        double gap = dopt_mip_search_cutoff(search) - lp->objective;
        /* Whatever came before, it is worth closing a good part of the gap. */
        least = dopt_fmin(least, 5 * effort.least_gain * gap);
        stalls = lp->objective - before > least + 10 * lp->cost_error ? 0 : stalls + 1;
    }
    return outcome;
}

/* Every node pays for the cuts' terms, which is worth it only if they close enough of the gap. */
static bool cuts_pay(const dopt_mip_search *search)
{
    const dopt_dual *lp = &search->lp;
    const dopt_sparse *rows = &lp->linear->rows;
    double gap = dopt_mip_search_cutoff(search) - search->uncut_bound;
    double growth = (double)rows->size / (double)(rows->starts[search->model_rows] + 1);
    double least = gap < HUGE_VAL ? 0.1 * log(growth) * gap : 0;
    return !search->fractional_count || search->context->mip->tuning.eager ||
           lp->objective - search->uncut_bound > 10 * lp->cost_error + least;
}

dopt_outcome dopt_cut_rounds(dopt_mip_search *search)
{
    dopt_dual *lp = &search->lp;
    dopt_linear *linear = &search->model.linear;
    size_t model_rows = search->model_rows, earlier = lp->m;
    dopt_separator separator;
    dopt_outcome outcome =
        dopt_separator_init(&separator, search->context->mip, lp, &search->domain, model_rows)
            ? add_rounds(search, &separator)
            : DOPT_UNSOLVED;
    dopt_separator_release(&separator);
    if (outcome == DOPT_SOLVED && lp->run->status == DOPT_OK && lp->m > search->model_rows) {
        if (!cuts_pay(search)) {
            dopt_sparse_truncate(&linear->rows, model_rows);
            memset(lp->state, DOPT_AT_LOWER, lp->n);
            memset(lp->state + lp->n, DOPT_BASIC, model_rows);
        }
        outcome = dopt_cuts_drop_slack(lp, linear, model_rows) ? dopt_mip_solve_root(search)
                                                               : DOPT_UNSOLVED;
    }
    if (search->level == 0)
        search->context->report->counters.cuts += (int64_t)lp->m - (int64_t)earlier;
    return outcome;
}
