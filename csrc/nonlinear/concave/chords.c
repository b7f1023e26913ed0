/* The chord bound, and the enumeration of the plans that it cannot rule out. With each curve
 * replaced by one chord the cost is linear, so a plan's bound is the least one plus its customers'
 * regrets. */
#include "base/sort.h"
#include "nonlinear/concave/search.h"

static void draw_chord(dopt_site *site, const dopt_range *range)
{
    const dopt_knots *knots = &site->knots;
    site->line = (dopt_line){0, 0};
    site->error = site->forced = site->possible = 0;
    if (!dopt_range_opens(range))
        return;
    size_t last = knots->count - 1;
    site->line = dopt_line_through(range->may_close ? 0 : knots->at[0],
                                   range->may_close ? 0 : knots->value[0], knots->at[last],
                                   knots->value[last]);
    for (size_t k = !range->may_close; k < last; k++) {
        double error = knots->value[k] - (site->line.base + site->line.slope * knots->at[k]);
        if (error > site->error && (range->may_close || knots->at[k] >= range->low))
            site->error = error, site->split = knots->at[k];
    }
    /* Plans with a load below the range are listed too, and the chord is further off there. */
    double low = knots->at[0], high = knots->at[last];
    if (range->may_close)
        site->error = 2 * low < high ? site->error * high / (high - low)
                                     : site->error + fabs(knots->value[0]);
}

static double pair_cost(const dopt_concave *search, size_t i, size_t j)
{
    size_t cell = i * search->problem->customers + j;
    double load = search->problem->load[cell];
    return load > 0 && load > search->ranges[i].high
               ? HUGE_VAL
               : search->problem->cost[cell] + search->sites[i].line.slope * load;
}

/* List each customer's other sites whose regret is within the slack, in order of regret. Then sort
 * the customers by their least regret. */
static void gather_options(dopt_concave *search, double slack)
{
    const dopt_sites *problem = search->problem;
    size_t n = problem->customers, count = 0;
    search->flexible = 0;
    for (size_t j = 0; j < n; j++) {
        size_t first = search->option_starts[j] = count, best = (size_t)search->x[j];
        for (size_t i = 0; i < problem->sites; i++) {
            double regret = pair_cost(search, i, j) - search->cheapest[j];
            if (!(regret <= slack))
                continue;
            search->sites[i].possible += problem->load[i * n + j];
            if (i == best)
                continue;
            size_t place = count++;
            for (; place > first && search->options[place - 1].regret > regret; place--)
                search->options[place] = search->options[place - 1];
            search->options[place] = (dopt_option){regret, i};
        }
        if (count == first)
            search->sites[best].forced += problem->load[best * n + j];
        else
            search->entries[search->flexible++] =
                (dopt_entry){dopt_key_of(search->options[first].regret), 0, (uint32_t)j};
        dopt_run_tick(search->run, (count - first) * (count - first) / 8);
    }
    search->option_starts[n] = count;
    dopt_sort(NULL, search->entries, search->entries + n, search->flexible);
}

double dopt_concave_chord_bound(dopt_concave *search)
{
    const dopt_sites *problem = search->problem;
    double bound = 0, size = 0;
    for (size_t j = 0; j < problem->customers; j++)
        search->cheapest[j] = HUGE_VAL;
    for (size_t i = 0; i < problem->sites; i++) {
        dopt_site *site = &search->sites[i];
        draw_chord(site, &search->ranges[i]);
        bound += site->line.base;
        for (size_t j = 0; j < problem->customers; j++) {
            double cost = pair_cost(search, i, j);
            if (cost < search->cheapest[j])
                search->cheapest[j] = cost, search->x[j] = (int64_t)i;
        }
        size += fabs(site->line.base);
    }
    for (size_t j = 0; j < problem->customers; j++) {
        if (search->cheapest[j] == HUGE_VAL)
            return HUGE_VAL;
        bound += search->cheapest[j];
        size += fabs(search->cheapest[j]) +
                fabs(problem->cost[(size_t)search->x[j] * problem->customers + j]);
    }
    search->floor = bound - search->rounding * size;
    if (!dopt_driver_ranks(&search->driver))
        dopt_concave_offer(search);
    double slack = dopt_driver_cutoff(&search->driver) - search->floor;
    if (!dopt_run_tick(search->run, problem->sites * problem->customers) || slack < 0)
        return search->floor;
    gather_options(search, slack * (1 + search->rounding));
    double room = problem->whole_loads ? 0 : search->rounding;
    for (size_t i = 0; i < problem->sites; i++) {
        dopt_range *range = &search->ranges[i];
        range->low = dopt_fmax(range->low, search->sites[i].forced * (1 - room));
        range->high = dopt_fmin(range->high, search->sites[i].possible * (1 + room));
        range->may_close &= search->sites[i].forced == 0;
    }
    return search->floor;
}

/* Visit x, and the plans that also move some of the first `end` flexible customers. A call at depth
 * d comes after 2^d others, so the recursion stays shallow. Given a `budget`, it only counts the
 * plans, and fails once that is used up. */
static bool visit(dopt_concave *search, size_t end, double bound, int64_t *budget)
{
    if (budget ? --*budget < 0 : (dopt_concave_offer(search), search->run->status != DOPT_OK))
        return false;
    for (size_t k = 0; k < end; k++) {
        size_t j = search->entries[k].item;
        const dopt_option *first = search->options + search->option_starts[j], *option = first;
        int64_t best = search->x[j];
        bool going = true;
        for (;
             going && option < search->options + search->option_starts[j + 1] &&
             bound + option->regret * (1 - search->rounding) <= dopt_driver_cutoff(&search->driver);
             option++) {
            search->x[j] = (int64_t)option->site;
            going = visit(search, k, bound + option->regret * (1 - search->rounding), budget);
        }
        search->x[j] = best;
        if (!going || option == first)
            return going;
    }
    return true;
}

bool dopt_concave_has_few_plans(dopt_concave *search, int64_t most)
{
    return visit(search, search->flexible, search->floor, &most);
}

void dopt_concave_list(dopt_concave *search)
{
    visit(search, search->flexible, search->floor, NULL);
}
