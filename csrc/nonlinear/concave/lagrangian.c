/* The Lagrangian bound, with a multiplier for each customer. A concave curve is at least the least
 * of its chords' lines, so each site takes its best chord together with the customers that are
 * profitable under it. */
#include <assert.h>

#include "base/sort.h"
#include "nonlinear/concave/search.h"

static dopt_line chord_of(const dopt_knots *knots, size_t k)
{
    return dopt_line_through(knots->at[k], knots->value[k], knots->at[k + 1], knots->value[k + 1]);
}

/* List in `wanted` the customers whose reduced cost is negative at this cost per unit of load. */
static size_t gather(dopt_concave *search, size_t i, const double *multipliers, double slope)
{
    size_t n = search->problem->customers, count = 0;
    const double *cost = search->problem->cost + i * n, *load = search->problem->load + i * n;
    size_t *wanted = search->wanted;
    for (size_t j = 0; j < n; j++) {
        wanted[count] = j;
        count += (cost[j] + slope * load[j] < multipliers[j]) & (load[j] > 0);
    }
    return count;
}

static void value_chords(dopt_concave *search, size_t i, const double *multipliers)
{
    dopt_site *site = &search->sites[i];
    size_t n = search->problem->customers, chords = site->knots.count - 1;
    const double *cost = search->problem->cost + i * n, *load = search->problem->load + i * n;
    dopt_line lines[DOPT_MOST_KNOTS];
    double least = HUGE_VAL;
    for (size_t k = 0; k < chords; k++) {
        lines[k] = chord_of(&site->knots, k);
        least = dopt_fmin(least, lines[k].slope);
    }
    size_t count = gather(search, i, multipliers, least);
    site->best = HUGE_VAL;
    for (size_t k = 0; k < chords; k++) {
        double total = 0;
        for (size_t c = 0; c < count; c++) {
            size_t j = search->wanted[c];
            total += dopt_fmin(cost[j] + lines[k].slope * load[j] - multipliers[j], 0);
        }
        double size = fabs(lines[k].base) + fabs(lines[k].slope) * site->knots.at[k + 1] - total;
        site->values[k] = lines[k].base + total - search->rounding * size;
        if (site->values[k] < site->best)
            site->best = site->values[k], site->chord = k;
    }
    dopt_run_tick(search->run, (n + chords * count) / 2);
}

/* Open the sites that must open, and the most profitable others that the limit allows. */
static void take_sites(dopt_concave *search, const double *multipliers)
{
    size_t m = search->problem->sites, room = search->problem->most, count = 0;
    for (size_t i = 0; i < m; i++) {
        dopt_site *site = &search->sites[i];
        site->taken = !search->ranges[i].may_close;
        assert(room >= site->taken);
        room -= site->taken;
        if (!dopt_range_opens(&search->ranges[i]))
            continue;
        value_chords(search, i, multipliers);
        if (!site->taken && site->best < 0)
            search->entries[count++] = (dopt_entry){dopt_key_of(site->best), 0, (uint32_t)i};
    }
    search->last_taken = search->first_left = 0;
    if (count >= room && room > 0) {
        dopt_sort(NULL, search->entries, search->entries + m, count);
        search->last_taken = dopt_number_of(search->entries[room - 1].key);
        search->first_left = count > room ? dopt_number_of(search->entries[room].key) : 0;
    }
    for (size_t k = 0; k < count && k < room; k++)
        search->sites[search->entries[k].item].taken = true;
}

/* The Lagrangian heuristic: send each customer to the cheapest open site, unless the same chords
 * were tried last time. */
static void build_plan(dopt_concave *search)
{
    const dopt_sites *problem = search->problem;
    size_t n = problem->customers;
    uint64_t hash = 0;
    for (size_t i = 0; i < problem->sites; i++)
        hash = hash * 1000003 + (search->sites[i].taken ? search->sites[i].chord + 1 : 0);
    if (hash == search->tried)
        return;
    search->tried = hash;
    for (size_t j = 0; j < n; j++)
        search->cheapest[j] = HUGE_VAL;
    for (size_t i = 0; i < problem->sites; i++) {
        const dopt_site *site = &search->sites[i];
        double slope = site->taken ? chord_of(&site->knots, site->chord).slope : 0;
        for (size_t j = 0; site->taken && j < n; j++) {
            double cost = problem->cost[i * n + j] + slope * problem->load[i * n + j];
            if (cost < search->cheapest[j])
                search->cheapest[j] = cost, search->x[j] = (int64_t)i;
        }
    }
    for (size_t j = 0; j < n; j++)
        if (search->cheapest[j] == HUGE_VAL)
            return;
    dopt_concave_offer(search);
}

static double evaluate(void *context, const double *multipliers, double *slopes)
{
    dopt_concave *search = context;
    double bound = 0, size = 0;
    if (!dopt_driver_ranks(&search->driver) && dopt_run_closed(search->run))
        return HUGE_VAL;
    take_sites(search, multipliers);
    for (size_t j = 0; j < search->problem->customers; j++) {
        slopes[j] = search->unloaded_cost[j] >= multipliers[j];
        bound += dopt_fmin(multipliers[j], search->unloaded_cost[j]);
        size += fabs(multipliers[j]) + fabs(dopt_fmin(multipliers[j], search->unloaded_cost[j]));
    }
    for (size_t i = 0; i < search->problem->sites; i++) {
        dopt_site *site = &search->sites[i];
        site->share += 0.05 * (site->taken - site->share);
        if (!site->taken)
            continue;
        bound += site->best, size += fabs(site->best);
        size_t count = gather(search, i, multipliers, chord_of(&site->knots, site->chord).slope);
        while (count--)
            slopes[search->wanted[count]]--;
    }
    if (++search->counters->pricings % 2 && !dopt_driver_ranks(&search->driver))
        build_plan(search);
    return search->run->status == DOPT_OK ? bound - 2 * search->rounding * size : -HUGE_VAL;
}

/* Reduced-cost fixing: drop the outer chords whose choice would raise the bound by more than the
 * slack, and force the site open if closing it would. */
static void narrow(dopt_concave *search, size_t i, double slack)
{
    dopt_range *range = &search->ranges[i];
    const dopt_site *site = &search->sites[i];
    double most = slack + (site->taken ? site->best : search->last_taken);
    size_t first = 0, end = site->knots.count - 1;
    while (first < end && site->values[first] > most)
        first++;
    while (first < end && site->values[end - 1] > most)
        end--;
    range->low = dopt_fmax(range->low, site->knots.at[first]);
    range->high = first < end ? site->knots.at[end] : 0;
    range->may_close &= !(site->taken && search->first_left - site->best > slack);
}

double dopt_concave_lagrangian_bound(dopt_concave *search, double bound, int steps)
{
    double cutoff = dopt_driver_cutoff(&search->driver);
    double size = fabs(bound) + dopt_fmin(fabs(cutoff), 1e3 * fabs(bound) + 1e-9 * fabs(cutoff));
    double distance = dopt_fmax(dopt_fmin((cutoff - bound) / 2, size), 1e-9 * size);
    double least = 1e-12 * size;
    search->subgradient.evaluate = evaluate;
    search->subgradient.context = search;
    dopt_subgradient_ascend(&search->subgradient, search->multipliers, cutoff,
                            (dopt_step_rule){steps, 6, distance, least, 1e4 * least});
    bound = evaluate(search, search->multipliers, search->subgradient.slopes);
    double slack = dopt_driver_cutoff(&search->driver) - bound;
    for (size_t i = 0; slack >= 0 && i < search->problem->sites; i++)
        if (dopt_range_opens(&search->ranges[i]))
            narrow(search, i, slack);
    return bound;
}
