/* Diving: round some columns and solve again, until the solution is integral. Successive dives take
 * the rules for choosing the columns in turn. */
#include "base/sort.h"
#include "mip/heuristics/heuristics.h"

#define MOST_BACKTRACKS 10

enum { VECTOR_LENGTH, UPWARDS, LOCKS, PSEUDOCOST, GUIDED, RULES };

/* A dive rounds the column with the least score, in the direction that this sets in `up`. */
static double score_of(const dopt_mip_search *search, int rule, size_t j, bool *up)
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
    if (rule == LOCKS) {
        /* Go the way that fewer inequalities could object to. */
        const dopt_list *uses = search->domain.uses.lists + 2 * j;
        *up = uses[0].count * (1 - fraction) < uses[1].count * fraction;
    }
    if (rule == GUIDED && search->context->best)
        *up = search->context->best[search->model.origin[j]] > value;
    return *up ? 1 - fraction : fraction;
}

static bool solve(dopt_mip_search *search)
{
    dopt_outcome outcome = dopt_mip_solve_relaxation(search, 100 + (int64_t)search->lp.m);
    if (outcome == DOPT_CUT_OFF)
        dopt_learn_from_relaxation(search);
    return outcome == DOPT_SOLVED;
}

/* Round up to this many columns, best first, and return the first one's bound. Those that
 * propagation refuses are passed over. */
static dopt_bound round_columns(dopt_mip_search *search, int rule, size_t batch)
{
    dopt_domain *domain = &search->domain;
    dopt_entry *order = search->entries;
    size_t count = search->fractional_count;
    for (size_t k = 0; k < count; k++) {
        bool up;
        uint32_t j = search->fractional[k];
        int64_t key = dopt_key_of(score_of(search, rule, j, &up));
        order[k] = (dopt_entry){key, up, j};
        if (batch == 1 && key < order[0].key)
            order[0] = order[k];
    }
    if (batch > 1)
        dopt_sort(NULL, order, order + count, count);
    search->extra_work += 20 * (int64_t)count;
    for (size_t k = 0; k < batch && k < count; k++) {
        size_t before = domain->changes;
        if (dopt_mip_branch(
                search, dopt_rounding(order[k].item, search->lp.x[order[k].item], order[k].tie)))
            continue;
        dopt_domain_undo(domain, before);
        if (k == 0)
            break;
    }
    return dopt_rounding(order[0].item, search->lp.x[order[0].item], order[0].tie);
}

void dopt_dive(dopt_mip_search *search, int64_t work)
{
    dopt_dual *lp = &search->lp;
    dopt_domain *domain = &search->domain;
    size_t changes = domain->changes, batch = 1;
    int rule = (int)(search->dives++ % RULES), backtracks = 0;
    int64_t start = dopt_mip_search_work(search), step_work = 0;
    dopt_dual_save(lp, &search->before_dive);
    bool open = true;
    while (open && search->fractional_count && dopt_mip_search_work(search) < start + 2 * work) {
        size_t before = domain->changes, fractional = search->fractional_count;
        int64_t now = dopt_mip_search_work(search);
        dopt_bound first = round_columns(search, rule, batch);
        open = domain->changes > before && solve(search);
        if (!open && backtracks++ < MOST_BACKTRACKS) {
            dopt_domain_undo(domain, before);
            open =
                dopt_mip_branch(search, batch > 1 ? first : dopt_domain_negation(domain, first)) &&
                solve(search);
            if (!open && batch > 1) {
                dopt_domain_undo(domain, before);
                open =
                    dopt_mip_branch(search, dopt_domain_negation(domain, first)) && solve(search);
            }
        }
        open = open && dopt_fix_by_reduced_cost(search);
        /* Round so many at a time that the work left would last to the end. */
        step_work += (dopt_mip_search_work(search) - now - step_work) / (step_work ? 4 : 1);
        int64_t steps = (start + work - dopt_mip_search_work(search)) / (step_work + 1);
        batch = 1 + fractional / (size_t)dopt_max(2 * steps, 10);
    }
    if (open && !search->fractional_count)
        dopt_mip_try_plan(search, lp->x);
    dopt_domain_undo(domain, changes);
    dopt_dual_restore(lp, &search->before_dive);
}
