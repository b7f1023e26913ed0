/* Nodes whose relaxation is integral, and Lawler's partition (1972) of their other plans. */
#include "base/sort.h"
#include "mip/search.h"

/* The relaxation's solution is integral, but other plans of this node may be wanted too. Split them
 * as in Lawler's partition: each new node agrees with the solution up to some column, and differs
 * there. The largest reduced costs come first, because their nodes are the likeliest to be pruned.
 * The caller has put the reduced costs in `values`.
 *
 * The columns that are out of focus come last. Their nodes agree with the solution in all the
 * others, so they are wanted only if they may hold a better plan. */
static void partition_remainder(dopt_mip_search *search, double bound)
{
    dopt_dual *lp = &search->lp;
    double cutoff = dopt_mip_search_cutoff(search), *safe_reduced = search->values;
    double *values = safe_reduced + lp->n;
    dopt_entry *order = search->entries;
    size_t count = 0;
    for (uint32_t j = 0; j < lp->n; j++)
        if (lp->linear->integer[j] && lp->lower[j] < lp->upper[j]) {
            bool last = dopt_mip_is_out_of_focus(search, j);
            order[count++] = (dopt_entry){last ? 1 : -dopt_key_of(fabs(safe_reduced[j])), 0, j};
        }
    dopt_sort(NULL, order, order + count, count);
    for (size_t k = 0; k < count; k++)
        values[order[k].item] = dopt_mip_round(lp, order[k].item, lp->x[order[k].item]);
    for (size_t k = 0; k < count && lp->run->status == DOPT_OK; k++) {
        uint32_t j = order[k].item;
        for (int up = 0; up < 2; up++) {
            double rise = (up ? safe_reduced[j] : -safe_reduced[j]) * (1 - 1e-12);
            dopt_node node = {dopt_fmax(search->node.bound, bound + rise),
                              dopt_rounding(j, values[j] + (up ? 1 : -1), up), .depth = 0};
            if ((up ? values[j] < lp->upper[j] : values[j] > lp->lower[j]) &&
                node.bound <= cutoff &&
                (!dopt_mip_is_out_of_focus(search, j) ||
                 dopt_model_score_bound(&search->model, node.bound) > search->context->reported))
                dopt_nodes_push(search, node);
        }
        if (!dopt_domain_narrow(&search->domain, j, values[j], values[j]) ||
            !dopt_domain_propagate(&search->domain))
            return;
    }
}

/* Report the plan at a node whose relaxation is integral. That ends the node only if its bound is
 * then beyond the cutoff. If lazy rows cut the plan off, the node stays open. */
bool dopt_mip_accept_integral(dopt_mip_search *search)
{
    dopt_dual *lp = &search->lp;
    double bound = lp->bound;
    memcpy(search->values, lp->safe_reduced, lp->n * sizeof *search->values);
    int64_t threshold = *search->context->threshold;
    if (!dopt_mip_try_plan(search, lp->x))
        dopt_mip_mark_undecided(search);
    if (search->node.bound > dopt_mip_search_cutoff(search))
        return true;
    if (dopt_lazy_rows_are_waiting(search))
        return false;
    /* The true costs may yet show that nothing here beats the plan just found. */
    if (!search->context->exhaustive && threshold != *search->context->threshold) {
        dopt_dual_save(lp, &search->before_dive);
        if (dopt_mip_solve_relaxation(search, INT64_MAX) == DOPT_CUT_OFF)
            return true;
        dopt_dual_restore(lp, &search->before_dive);
    }
    partition_remainder(search, bound);
    return true;
}
