/* Primal heuristics: rounding with propagation, diving, and large neighbourhood search (see T.
 * Berthold, "Primal heuristics for mixed integer programs", 2006). */
#include "base/arithmetic.h"
#include "base/random.h"
#include "base/sort.h"
#include "mip/search.h"

/* Fix the columns one by one at their rounded values, the least fractional first, and propagate. If
 * a value fails, try rounding the other way. */
void dopt_heuristic_round(dopt_mip_search *search)
{
    const dopt_dual *lp = &search->lp;
    dopt_domain *domain = &search->domain;
    size_t changes = domain->changes, count = 0;
    int64_t limit = domain->work + 10000 + 30 * (int64_t)lp->linear->rows.size;
    dopt_entry *order = search->entries;
    for (uint32_t j = 0; j < lp->n; j++)
        if (lp->linear->integer[j] && lp->lower[j] < lp->upper[j])
            order[count++] =
                (dopt_entry){dopt_key_of(fabs(lp->x[j] - floor(lp->x[j] + 0.5))), 0, j};
    dopt_sort(NULL, order, order + count, count);
    bool open = true;
    domain->level++;
    for (size_t k = 0; open && k < count; k++) {
        size_t j = order[k].item, before = domain->changes;
        double value = dopt_mip_round(lp, j, lp->x[j]);
        dopt_domain_narrow(domain, j, value, value);
        /* The values that are already whole go together, so they need one propagation in all. */
        if (k + 1 < count && dopt_number_of(order[k + 1].key) <= DOPT_INTEGRALITY)
            continue;
        if (dopt_domain_propagate(domain)) {
            open = domain->work < limit;
            continue;
        }
        dopt_domain_undo(domain, before);
        value += lp->x[j] > value ? 1 : -1;
        open = dopt_number_of(order[k].key) > DOPT_INTEGRALITY &&
               dopt_domain_narrow(domain, j, value, value) && dopt_domain_propagate(domain);
    }
    if (open)
        dopt_mip_try_plan(search, lp->x);
    dopt_domain_undo(domain, changes);
}

enum { VECTOR_LENGTH, FRACTIONAL, PSEUDOCOST, GUIDED, UPWARDS, DIVE_RULES };

/* A dive rounds the column with the least score, in the direction that this sets in `up`. */
static double dive_score(const dopt_mip_search *search, int rule, size_t j, bool *up)
{
    const dopt_linear *linear = &search->model.linear;
    double value = search->lp.x[j], fraction = value - floor(value);
    if (rule == VECTOR_LENGTH) {
        /* The score is the rise in cost per row that the column appears in. */
        *up = linear->cost[j] > 0 || (linear->cost[j] == 0 && fraction > 0.3);
        return (*up ? 1 - fraction : fraction) * (fabs(linear->cost[j]) + 1e-6) /
               (double)(dopt_sparse_length(&linear->columns, j) + 1);
    }
    if (rule == PSEUDOCOST) {
        double down = fraction * dopt_pseudocost_of(search, j, false) + 1e-9;
        double rise = (1 - fraction) * dopt_pseudocost_of(search, j, true) + 1e-9;
        *up = fraction > 0.7 || (fraction > 0.3 && rise < down);
        return *up ? rise / down : down / rise;
    }
    *up = rule == UPWARDS || fraction > 0.5;
    if (rule == GUIDED && search->context->best)
        *up = search->context->best[search->model.origin[j]] > value;
    return *up ? 1 - fraction : fraction;
}

static bool dive_step(dopt_mip_search *search, size_t column, double value, bool up)
{
    if (!dopt_mip_branch(search, dopt_rounding(column, value, up)))
        return false;
    dopt_outcome outcome = dopt_mip_solve_relaxation(search, 100 + (int64_t)search->lp.m);
    if (outcome == DOPT_CUT_OFF)
        dopt_learn_from_relaxation(search);
    return outcome == DOPT_SOLVED;
}

/* Round one column and solve again, until the solution is integral. Successive dives take the rules
 * in turn. */
void dopt_heuristic_dive(dopt_mip_search *search, int64_t limit)
{
    dopt_dual *lp = &search->lp;
    dopt_domain *domain = &search->domain;
    if (!dopt_mip_uses(search->context->mip, DOPT_DIVING))
        return;
    size_t changes = domain->changes;
    int rule = (int)(search->dives++ % DIVE_RULES), backtracks = 0;
    limit += dopt_mip_search_work(search);
    dopt_dual_save(lp, &search->before_dive);
    bool open = true;
    while (open && search->fractional_count && dopt_mip_search_work(search) < limit) {
        size_t column = search->fractional[0];
        bool up = true;
        double least = HUGE_VAL;
        for (size_t k = 0; k < search->fractional_count; k++) {
            bool upward;
            double each = dive_score(search, rule, search->fractional[k], &upward);
            if (each < least)
                least = each, column = search->fractional[k], up = upward;
        }
        size_t before = domain->changes;
        double value = lp->x[column];
        open = dive_step(search, column, value, up);
        if (!open && backtracks++ < 10) {
            dopt_domain_undo(domain, before);
            open = dive_step(search, column, value, !up);
        }
        open = open && dopt_fix_by_reduced_cost(search);
    }
    if (open && !search->fractional_count)
        dopt_mip_try_plan(search, lp->x);
    dopt_domain_undo(domain, changes);
    dopt_dual_restore(lp, &search->before_dive);
}

/* Solve a sub-MIP in which the columns are fixed where the relaxation agrees with the incumbent
 * (RINS), or, without an incumbent, where it is integral (RENS). Further columns are fixed or freed
 * at random to reach `lns_free_share`. That share shrinks when a sub-MIP runs out of work, and
 * grows when one ends without a better plan. */
void dopt_heuristic_lns(dopt_mip_search *search, int64_t limit)
{
    dopt_mip_context *context = search->context;
    const dopt_dual *lp = &search->lp;
    size_t n = lp->n, count = 0;
    double *lower = search->values + n, *upper = lower + n;
    dopt_entry *order = search->entries;
    memcpy(lower, search->root_lower, n * sizeof *lower);
    memcpy(upper, search->root_upper, n * sizeof *upper);
    for (uint32_t j = 0; j < n; j++) {
        if (!lp->linear->integer[j] || lower[j] == upper[j])
            continue;
        double value =
            context->best ? context->best[search->model.origin[j]] : floor(lp->x[j] + 0.5);
        if (value < lower[j] || value > upper[j])
            continue;
        search->values[j] = value;
        double chance = dopt_random_unit(&context->random);
        double key = fabs(value - lp->x[j]) > DOPT_INTEGRALITY
                         ? chance
                         : -chance * (1e-3 + fabs(search->root_reduced[j]) + fabs(lp->reduced[j]));
        order[count++] = (dopt_entry){dopt_key_of(key), 0, j};
    }
    dopt_sort(NULL, order, order + count, count);
    for (size_t k = 0; (double)k < (1 - search->lns_free_share) * (double)count; k++)
        if (context->best || order[k].key < 0)
            lower[order[k].item] = upper[order[k].item] = search->values[order[k].item];
    int64_t before = context->work, threshold = *context->threshold;
    dopt_mip_search_model(context, &search->model, lower, upper, search->level + 1, limit,
                          search->has_known_plan &&
                              dopt_known_plan_is_within(&search->model, lower, upper));
    int64_t spent = context->work - before;
    context->work = before;
    search->extra_work += spent;
    if (spent >= limit)
        search->lns_free_share *= 0.75;
    else if (*context->threshold == threshold)
        search->lns_free_share = dopt_fmin(search->lns_free_share * 1.1, 0.8);
}
