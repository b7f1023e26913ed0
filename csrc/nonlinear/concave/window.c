/* An estimate of how far above the optimum a ranking's last plan lies, which sets the width of its
 * first window. It treats the costs of moving single customers as if they added up. */
#include "base/sort.h"
#include "nonlinear/concave/search.h"

/* A longer ranking estimates each window's width from the windows before it. */
#define MOST_PLANS 512

/* What a site's cost gains when its load changes by this much. */
static double change_at(dopt_concave *search, size_t i, double change)
{
    const dopt_range *range = &search->ranges[i];
    double load = search->loads[i] + change;
    if (change == 0)
        return 0;
    if (!(load > 0))
        return -search->sites[i].paid;
    load = dopt_fmin(dopt_fmax(load, range->low), range->high);
    return dopt_curve_value(search->run, &search->problem->curves, i, load) - search->sites[i].paid;
}

/* The least that it costs to send a customer elsewhere. */
static double regret_of(dopt_concave *search, size_t j, size_t own, bool may_open)
{
    const dopt_sites *problem = search->problem;
    const double *cost = problem->cost + j, *load = problem->load + j;
    size_t n = problem->customers;
    double least = HUGE_VAL;
    for (size_t i = 0; i < problem->sites; i++)
        if (i != own && cost[i * n] < HUGE_VAL &&
            (may_open || search->loads[i] > 0 || load[i * n] == 0))
            least = dopt_fmin(least, cost[i * n] + change_at(search, i, load[i * n]));
    return dopt_fmax(least - cost[own * n] + change_at(search, own, -load[own * n]), 0);
}

/* The subset sum at this rank, for regrets in increasing order. It is infinite if there are too few
 * subsets. */
static double subset_sum_at(const dopt_entry *regrets, size_t count, size_t rank)
{
    double sums[MOST_PLANS], earlier[MOST_PLANS];
    for (size_t k = 0; k <= rank; k++)
        sums[k] = k ? HUGE_VAL : 0;
    for (size_t j = 0; j < count && dopt_number_of(regrets[j].key) < sums[rank]; j++) {
        double regret = dopt_number_of(regrets[j].key);
        memcpy(earlier, sums, (rank + 1) * sizeof *sums);
        for (size_t k = 0, with = 0, without = 0; k <= rank; k++)
            sums[k] = earlier[with] + regret < earlier[without] ? earlier[with++] + regret
                                                                : earlier[without++];
    }
    return sums[rank];
}

double dopt_concave_spread(dopt_concave *search, const int64_t *optimum, size_t plans)
{
    const dopt_sites *problem = search->problem;
    dopt_run *run = search->run;
    double cost = dopt_sites_cost(run, problem, optimum, search->loads);
    size_t n = problem->customers, used = 0, count = 0;
    for (size_t i = 0; i < problem->sites; i++) {
        double load = search->loads[i];
        search->sites[i].paid = load > 0 ? dopt_curve_value(run, &problem->curves, i, load) : 0;
        used += load > 0;
    }
    for (size_t j = 0; j < n && dopt_run_tick(run, 8 * problem->sites); j++) {
        double regret = regret_of(search, j, (size_t)optimum[j], used < problem->most);
        search->entries[count++] = (dopt_entry){dopt_key_of(regret), 0, (uint32_t)j};
    }
    dopt_sort(NULL, search->entries, search->entries + n, count);
    double sum =
        subset_sum_at(search->entries, count, (plans < MOST_PLANS ? plans : MOST_PLANS) - 1);
    /* Moves do not quite add up, and a window that falls short costs a whole search more. */
    return sum < HUGE_VAL ? 1.25 * sum + search->rounding * fabs(cost) : 0;
}
