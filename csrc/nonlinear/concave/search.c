#include "nonlinear/concave/search.h"

#include <assert.h>

/* Listing this many plans costs about as much as a node's Lagrangian bound. */
#define FEW 128

double dopt_sites_cost(dopt_run *run, const dopt_sites *problem, const int64_t *x, double *loads)
{
    double cost = 0;
    memset(loads, 0, problem->sites * sizeof *loads);
    for (size_t j = 0; j < problem->customers; j++) {
        size_t cell = (size_t)x[j] * problem->customers + j;
        cost += problem->cost[cell];
        loads[x[j]] += problem->load[cell];
    }
    for (size_t i = 0; i < problem->sites; i++)
        cost += loads[i] > 0 ? dopt_curve_value(run, &problem->curves, i, loads[i]) : 0;
    dopt_run_tick(run, problem->customers + 4 * problem->sites);
    return cost;
}

void dopt_concave_offer(dopt_concave *search)
{
    double cost = dopt_sites_cost(search->run, search->problem, search->x, search->loads);
    size_t used = 0;
    bool inside = true;
    search->counters->listed++;
    for (size_t i = 0; i < search->problem->sites; i++) {
        const dopt_range *range = &search->ranges[i];
        double load = search->loads[i];
        used += load > 0;
        inside &= load > 0 ? range->low <= load && load <= range->high : range->may_close;
    }
    if (used <= search->problem->most && (inside || !dopt_driver_ranks(&search->driver)))
        dopt_driver_offer(&search->driver, search->x, cost);
}

bool dopt_concave_propagate(dopt_concave *search, bool *undecided)
{
    const dopt_sites *problem = search->problem;
    size_t needed = 0, possible = 0;
    for (size_t i = 0; i < problem->sites; i++)
        needed += !search->ranges[i].may_close;
    for (size_t i = 0; i < problem->sites; i++) {
        dopt_range *range = &search->ranges[i];
        dopt_knots *knots = &search->sites[i].knots;
        if (!dopt_range_opens(range) || (range->may_close && needed == problem->most)) {
            range->high = 0;
            if (!range->may_close)
                return false;
            continue;
        }
        possible++;
        /* Even a single load needs a slope, or the plans beside it would look too cheap. */
        double low =
            dopt_fmin(range->low, range->high - (problem->whole_loads ? 1 : 1e-6 * range->high));
        if (!knots->count || knots->at[0] != low || knots->at[knots->count - 1] != range->high)
            dopt_curve_knots(search->run, &problem->curves, i, low, range->high,
                             problem->whole_loads, knots);
    }
    *undecided = possible > problem->most;
    return needed <= problem->most && search->run->status == DOPT_OK;
}

bool dopt_concave_audit(const dopt_concave *search)
{
    for (size_t i = 0; i < search->problem->sites; i++) {
        const dopt_range *range = &search->ranges[i];
        const dopt_knots *knots = &search->sites[i].knots;
        if (!dopt_range_opens(range))
            continue;
        if (knots->count < 2 || knots->count > DOPT_MOST_KNOTS || knots->at[0] > range->low ||
            knots->at[knots->count - 1] != range->high)
            return false;
        for (size_t k = 1; k < knots->count; k++)
            if (knots->at[k] < knots->at[k - 1])
                return false;
    }
    return true;
}

/* How far the single chords can lie below the curves in total. It falls as the ranges narrow. */
static double chord_error(const dopt_concave *search)
{
    double total = 0;
    for (size_t i = 0; i < search->problem->sites; i++)
        total += search->sites[i].error;
    return total;
}

/* Choose the site to branch on. The score favours a large chord error, and a site that is open in
 * about half of the Lagrangian solutions. While the limit on sites is undecided, only sites that
 * may still close are candidates. */
static size_t choose_site(const dopt_concave *search, bool undecided)
{
    size_t best = 0;
    double most = -1;
    for (size_t i = 0; i < search->problem->sites; i++) {
        const dopt_range *range = &search->ranges[i];
        const dopt_site *site = &search->sites[i];
        double merit = site->error;
        if (!dopt_range_opens(range) || (undecided && !range->may_close))
            continue;
        if (undecided)
            merit = 1 + merit / (chord_error(search) + 1e-300);
        merit *= range->may_close ? 0.01 + dopt_fmin(site->share, 1.1 - site->share) : 0.01;
        if (merit > most)
            most = merit, best = i;
    }
    return best;
}

/* Branch on closed or open if that is undecided, and otherwise split the load's range where the
 * chord is furthest from the curve. */
static void branch(dopt_concave *search, dopt_node_pool *pool, double bound, bool undecided)
{
    size_t i = choose_site(search, undecided);
    dopt_range *range = &search->ranges[i], second = *range;
    double split = search->sites[i].split;
    range->high = range->may_close ? 0 : dopt_fmin(split, range->high);
    if (!range->may_close)
        second.low = dopt_fmax(
            second.low, search->problem->whole_loads ? split + 1 : nextafter(split, HUGE_VAL));
    second.may_close = false;
    dopt_node_pool_push(search->run, pool, dopt_key_of(bound), search->ranges);
    *range = second;
    dopt_node_pool_push(search->run, pool, dopt_key_of(bound), search->ranges);
}

/* Alternate the two bounds while they make progress, and then enumerate or branch. */
static void process(dopt_concave *search, dopt_node_pool *pool, double bound, bool root)
{
    dopt_driver *driver = &search->driver;
    double before = HUGE_VAL, earlier = bound;
    bool undecided;
    for (int round = 0; dopt_concave_propagate(search, &undecided); round++) {
        assert(dopt_concave_audit(search));
        bound = dopt_fmax(bound, dopt_concave_chord_bound(search));
        double cutoff = dopt_driver_cutoff(driver), error = chord_error(search);
        if (bound > cutoff || search->run->status != DOPT_OK)
            return;
        if ((!undecided && error <= (cutoff - search->floor) / 8) ||
            dopt_concave_has_few_plans(search, FEW)) {
            dopt_concave_list(search);
            return;
        }
        bool gaining = error < 0.9 * before || bound - earlier > 0.15 * (cutoff - earlier);
        if (round > 40 || (round > 0 && !gaining)) {
            branch(search, pool, bound, undecided);
            return;
        }
        if (root && round == 0)
            memcpy(search->multipliers, search->cheapest,
                   search->problem->customers * sizeof(double));
        before = error, earlier = bound;
        if (!dopt_concave_propagate(search, &undecided))
            return;
        bound = dopt_fmax(bound, dopt_concave_lagrangian_bound(search, bound, root ? 80 : 40));
        if (bound > dopt_driver_cutoff(driver))
            return;
        if (root)
            dopt_driver_bound(driver, bound);
    }
}

/* From the least load of one customer to that of all, added up as dopt_sites_cost does. */
static dopt_range full_range(const dopt_sites *problem, size_t site)
{
    dopt_range range = {HUGE_VAL, 0, true};
    for (size_t j = 0, n = problem->customers; j < n; j++) {
        double load = problem->load[site * n + j];
        if (load > 0 && problem->cost[site * n + j] < HUGE_VAL)
            range.low = dopt_fmin(range.low, load), range.high += load;
    }
    return range;
}

static size_t node_size(const dopt_sites *problem)
{
    return problem->sites * sizeof(dopt_range) + problem->customers * sizeof(double);
}

static void explore(void *context)
{
    dopt_concave *search = context;
    dopt_node_pool pool;
    dopt_node_pool_init(&pool, node_size(search->problem));
    for (size_t i = 0; i < search->problem->sites; i++)
        search->ranges[i] = full_range(search->problem, i);
    double bound = -HUGE_VAL;
    for (bool root = true; bound <= dopt_driver_cutoff(&search->driver); root = false) {
        search->counters->nodes++;
        dopt_run_prune_by_gap(search->run, 0.25);
        process(search, &pool, bound, root);
        if (search->run->status != DOPT_OK || !pool.open.count)
            break;
        bound = dopt_number_of(dopt_node_pool_pop(&pool, search->ranges));
        dopt_driver_bound(&search->driver, bound);
    }
    assert(dopt_node_pool_audit(&pool));
    dopt_node_pool_release(search->run, &pool);
}

/* Set `unloaded_cost` and the full ranges. Returns a cost that no plan exceeds. */
static double prepare(dopt_concave *search)
{
    const dopt_sites *problem = search->problem;
    double ceiling = 0;
    for (size_t j = 0, n = problem->customers; j < n; j++) {
        double most = 0;
        search->unloaded_cost[j] = HUGE_VAL;
        for (size_t i = 0; i < problem->sites; i++) {
            double cost = problem->cost[i * n + j];
            most = cost < HUGE_VAL ? dopt_fmax(most, fabs(cost)) : most;
            if (problem->load[i * n + j] == 0)
                search->unloaded_cost[j] = dopt_fmin(search->unloaded_cost[j], cost);
        }
        ceiling += most;
    }
    for (size_t i = 0; i < problem->sites; i++) {
        dopt_range range = search->ranges[i] = full_range(problem, i);
        if (dopt_range_opens(&range))
            ceiling += dopt_curve_magnitude(search->run, &problem->curves, i, range.low, range.high,
                                            problem->whole_loads);
    }
    return ceiling * (1 + search->rounding);
}

void dopt_sites_search(dopt_run *run, const dopt_sites *problem, const dopt_request *request,
                       dopt_sites_counters *counters)
{
    size_t m = problem->sites, n = problem->customers;
    dopt_arena arena = {.run = run};
    dopt_concave search = {.run = run, .problem = problem, .counters = counters};
    search.rounding = DOPT_MARGIN + 2.3e-16 * (double)(m + n);
    search.ranges = dopt_arena_take(&arena, node_size(problem) + 1, 1);
    DOPT_TAKE(&arena, search.sites, m);
    DOPT_TAKE(&arena, search.loads, m);
    DOPT_TAKE(&arena, search.x, n);
    DOPT_TAKE(&arena, search.unloaded_cost, n);
    DOPT_TAKE(&arena, search.cheapest, n);
    DOPT_TAKE(&arena, search.wanted, n + 1);
    DOPT_TAKE(&arena, search.option_starts, n + 1);
    DOPT_TAKE(&arena, search.options, m * n);
    DOPT_TAKE(&arena, search.entries, 2 * (m + n));
    if (dopt_subgradient_init(&search.subgradient, &arena, n)) {
        search.multipliers = (double *)(search.ranges + m);
        search.driver = (dopt_driver){.request = request,
                                      .length = n,
                                      .largest = m ? (int64_t)m - 1 : 0,
                                      .whole = problem->whole_costs,
                                      .ceiling = prepare(&search),
                                      .search = explore,
                                      .context = &search};
        if (dopt_driver_ranks(&search.driver))
            search.driver.spread = dopt_concave_spread(&search, request->optimum, request->limit);
        dopt_driver_run(&search.driver, &arena);
    }
    dopt_arena_release(&arena);
}
