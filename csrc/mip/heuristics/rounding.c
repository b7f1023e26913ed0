/* Rounding with propagation (fix and propagate). The columns are fixed one by one, the least
 * fractional first, each at its rounded value or else at the next one. */
#include "base/sort.h"
#include "mip/heuristics/heuristics.h"

static bool try_value(dopt_domain *domain, size_t column, double value)
{
    size_t before = domain->changes;
    if (dopt_domain_narrow(domain, column, value, value) && dopt_domain_propagate(domain))
        return true;
    dopt_domain_undo(domain, before);
    return false;
}

bool dopt_round_values(dopt_mip_search *search, double *values, int64_t work)
{
    const dopt_dual *lp = &search->lp;
    dopt_domain *domain = &search->domain;
    size_t changes = domain->changes, count = 0;
    int64_t limit = domain->work + work;
    dopt_entry *order = search->entries;
    /* Among whole values, those above the lower bound imply most, so they come first. */
    for (uint32_t j = 0; j < lp->n; j++)
        if (lp->linear->integer[j]) {
            double fraction = fabs(values[j] - floor(values[j] + 0.5));
            double key = fraction + (values[j] < lp->lower[j] + 0.5 ? 0.5 : 0);
            order[count++] = (dopt_entry){dopt_key_of(key), 0, j};
        }
    dopt_sort(NULL, order, order + count, count);
    search->extra_work += 20 * (int64_t)count;
    bool open = true;
    for (size_t k = 0; k < count; k++) {
        size_t j = order[k].item;
        double value = dopt_mip_round(lp, j, values[j]);
        double other = value + (values[j] > value || value == lp->lower[j] ? 1 : -1);
        values[j] = value;
        if (domain->work > limit)
            open = false;
        else if (lp->lower[j] < lp->upper[j] && !try_value(domain, j, value))
            values[j] = try_value(domain, j, other) ? other : (open = false, value);
    }
    dopt_domain_undo(domain, changes);
    return open;
}

void dopt_round_and_propagate(dopt_mip_search *search, int64_t work)
{
    double *values = dopt_alloc(search->lp.run, search->lp.n, sizeof *values);
    if (values && dopt_round_values(
                      search, memcpy(values, search->lp.x, search->lp.n * sizeof *values), work))
        dopt_mip_try_plan(search, values);
    dopt_free(search->lp.run, values);
}
