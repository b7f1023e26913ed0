#include <assert.h>
#include <float.h>

#include "base/arithmetic.h"
#include "base/node_pool.h"
#include "location/lagrangian.h"
#include "location/tables.h"
#include "lp/subgradient.h"

/* Subgradient steps. A node starts from its parent's multipliers, so it needs few. */
#define STEPS_PER_NODE 20
/* Evaluating this many plans costs about as much as a branch. */
#define FEW_PLANS 100
/* A floating score is not worth improving by less than this share. */
#define NEGLIGIBLE 1e-10

typedef struct {
    dopt_run *run;
    dopt_arena arena;
    dopt_driver driver;
    const dopt_location *problem;
    dopt_location_counters *counters;
    dopt_evaluator evaluator;
    dopt_location_relaxation relaxation;
    dopt_tables tables;
    dopt_subgradient subgradient;
    dopt_plan_set seen;
    dopt_node_pool open_nodes;

    /* The current node, as the pool stores it: its multipliers, then what it allows. */
    double *multipliers;
    uint8_t *allowed;
    double bound, margin;  /* the last Lagrangian bound, and the rounding that it allows for */
    double ceiling;        /* no plan costs more */
    double least_term;     /* the least size of a cost other than 0 */
    double unit;           /* a cost that is small, but not negligible */
    double *reduced_costs; /* by option */
    double *floors;        /* by market: lower bounds on the transport of the plan being costed */
    int64_t *least_uses;   /* scratch for dopt_location_respect_limits */

    /* These describe the subgradient steps at the current node. */
    double *usage,
        usage_total; /* how often each option was chosen, with later steps weighing more */
    double best_bound;
    int step;
    bool at_root;
} search;

/* The greatest cost still worth finding. With floating costs, a bound can only come near a plan's
 * cost, so once a plan has set the threshold we ignore gains that rounding could explain. */
static double cutoff_of(const search *tree)
{
    double cutoff = dopt_location_cutoff(tree->problem, *tree->driver.threshold);
    if (!tree->problem->whole_fixed && *tree->driver.threshold > tree->driver.floor)
        cutoff -=
            NEGLIGIBLE * fabs(cutoff) + dopt_fmin(2 * tree->margin, NEGLIGIBLE * tree->least_term);
    return dopt_fmin(cutoff, tree->ceiling);
}

/* Cost a plan exactly, and offer it if it reaches the threshold. */
static void try_plan(search *tree, const int64_t *x, const double *floors)
{
    int64_t score = dopt_evaluator_score(&tree->evaluator, x, *tree->driver.threshold, floors);
    if (score >= *tree->driver.threshold)
        dopt_driver_offer_score(&tree->driver, x, score);
}

/* Cost the relaxation's plan, unless that has been done. Its Lagrangian terms bound each market's
 * transport, which lets the evaluator give up early. */
static void examine(void *context)
{
    search *tree = context;
    const dopt_location *problem = tree->problem;
    const int64_t *x = tree->tables.x;
    if (!dopt_plan_set_add(tree->run, &tree->seen, x))
        return;
    for (size_t k = 0; k < problem->market_count; k++) {
        const dopt_market *market = &problem->markets[k];
        const double *transport_costs =
            tree->relaxation.transport_costs + k * (size_t)problem->starts[problem->stages];
        tree->floors[k] = tree->relaxation.constants[k] - tree->margin;
        for (size_t stage = market->first; stage < market->first + market->ports; stage++)
            tree->floors[k] += transport_costs[problem->starts[stage] + x[stage]];
    }
    try_plan(tree, x, tree->floors);
}

/* A safe lower bound on the node's costs: HUGE_VAL if it has no plan, -HUGE_VAL if the run stops.
 */
static double lagrangian_bound(search *tree, const double *multipliers, bool tabulate)
{
    const dopt_location *problem = tree->problem;
    tree->counters->pricings++;
    dopt_relaxation_apply(&tree->relaxation, multipliers, tree->allowed);
    double total = dopt_tables_solve(&tree->tables, tree->relaxation.costs, tabulate);
    if (tree->run->status != DOPT_OK || total == HUGE_VAL)
        return tree->run->status != DOPT_OK ? -HUGE_VAL : HUGE_VAL;
    double terms = (double)(tree->relaxation.count + problem->stages + 16);
    tree->margin = terms * DBL_EPSILON * (tree->relaxation.size + tree->tables.size);
    return total + tree->relaxation.constants[problem->market_count] - tree->margin;
}

static int64_t pivots_of(const search *tree)
{
    int64_t pivots = 0;
    for (size_t k = 0; tree->evaluator.transports && k < tree->problem->market_count; k++)
        pivots += tree->evaluator.transports[k].pivots;
    return pivots;
}

/* One step of the subgradient method, which also serves as a primal heuristic. */
static double evaluate(void *context, const double *multipliers, double *slopes)
{
    search *tree = context;
    if (dopt_driver_closed(&tree->driver))
        return HUGE_VAL;
    double bound = lagrangian_bound(tree, multipliers, false), weight = ++tree->step;
    if (!(fabs(bound) < HUGE_VAL))
        return bound;
    dopt_relaxation_slopes(&tree->relaxation, tree->tables.x, tree->subgradient.sizes, slopes);
    /* How often an option is chosen, of late, stands in for its value in the relaxation. */
    for (size_t stage = 0; stage < tree->problem->stages; stage++)
        tree->usage[tree->problem->starts[stage] + tree->tables.x[stage]] += weight;
    tree->usage_total += weight;
    if (tree->at_root)
        dopt_driver_bound(&tree->driver, bound);
    /* A new best bound brings a plan worth trying, as long as that does not take over the time. */
    bool first = tree->seen.count == 0 || *tree->driver.threshold <= DOPT_NO_SCORE + 1;
    if ((first || bound > tree->best_bound) && bound < cutoff_of(tree) &&
        pivots_of(tree) <= 4 * tree->counters->pricings)
        examine(tree);
    tree->best_bound = dopt_fmax(tree->best_bound, bound);
    return bound;
}

/* Forbid the options whose reduced cost exceeds the gap. Returns their share of the open options.
 */
static double fix_by_reduced_cost(search *tree, double gap)
{
    const dopt_location *problem = tree->problem;
    double open = 0, dropped = 0;
    dopt_tables_reduced_costs(&tree->tables, tree->relaxation.costs, tree->reduced_costs);
    for (size_t k = 0; k < tree->tables.open_count; k++)
        for (int64_t option = problem->starts[tree->tables.open[k]];
             option < problem->starts[tree->tables.open[k] + 1]; option++) {
            open += tree->allowed[option];
            if (tree->allowed[option] && !(tree->reduced_costs[option] <= gap)) {
                tree->allowed[option] = false;
                tree->relaxation.costs[option] = HUGE_VAL;
                dropped++;
            }
        }
    return dropped / dopt_fmax(open, 1);
}

/* Choose where to split a stage's options into the heavier and the lighter: where the relaxation
 * mixes them most evenly, and most fixed cost is at stake. Returns the stage, or SIZE_MAX if none
 * has a choice, and sets `middle` to the position of the first lighter option. */
static size_t choose_branch(const search *tree, int64_t *middle)
{
    const dopt_location *problem = tree->problem;
    size_t best = SIZE_MAX;
    double greatest = -1;
    for (size_t k = 0; k < tree->tables.open_count; k++) {
        size_t stage = tree->tables.open[k];
        double mass = 0, spent = 0, heavy_mass = 0, heavy_spent = 0;
        for (int pass = 0; pass < 2; pass++)
            for (int64_t i = problem->starts[stage]; i < problem->starts[stage + 1]; i++) {
                uint32_t option = tree->tables.order[i];
                if (!tree->allowed[option])
                    continue;
                if (pass && heavy_mass > 0) {
                    double light_mass = dopt_fmax(mass - heavy_mass, 1e-12),
                           share = heavy_mass / mass;
                    double stake =
                        fabs(heavy_spent / heavy_mass - (spent - heavy_spent) / light_mass);
                    double merit = dopt_fmin(share, 1 - share) * (stake + tree->unit);
                    if (!(merit <= greatest))
                        greatest = merit, best = stage, *middle = i;
                }
                double part =
                    tree->usage[option] / tree->usage_total +
                    1e-4 * tree->unit / (tree->unit + dopt_fmax(tree->reduced_costs[option], 0));
                *(pass ? &heavy_mass : &mass) += part;
                *(pass ? &heavy_spent : &spent) += part * problem->fixed[option];
            }
    }
    return best;
}

/* Open both children. A child's bound rises by the least reduced cost among its options. */
static void branch(search *tree, size_t stage, int64_t middle, double bound)
{
    assert(tree->problem->starts[stage] < middle && middle < tree->problem->starts[stage + 1]);
    const dopt_location *problem = tree->problem;
    for (int light = 0; light < 2; light++) {
        double reduced = HUGE_VAL;
        for (int64_t i = problem->starts[stage]; i < problem->starts[stage + 1]; i++) {
            uint32_t option = tree->tables.order[i];
            /* The second bit remembers an option for the other side. */
            bool was = tree->allowed[option] & (light ? 2 : 1), here = (i >= middle) == light;
            tree->allowed[option] = (uint8_t)(!was ? 0 : here ? 1 : 2);
            reduced = was && here ? dopt_fmin(reduced, tree->reduced_costs[option]) : reduced;
        }
        double key = dopt_fmax(bound, tree->bound + reduced * (1 - 1e-12) - tree->margin);
        dopt_node_pool_push(tree->run, &tree->open_nodes, dopt_key_of(key), tree->multipliers);
    }
}

/* Bound the current node, and then prune it, enumerate it or branch. For as long as many options
 * drop out, bounding it again pays better than branching. */
static void visit(search *tree, double bound, bool root)
{
    size_t options = (size_t)tree->problem->starts[tree->problem->stages];
    tree->counters->nodes++;
    tree->at_root = root;
    for (size_t option = 0; option < options; option++)
        tree->allowed[option] &= 1;
    for (int round = 0;
         dopt_location_respect_limits(tree->problem, tree->allowed, tree->least_uses) &&
         dopt_tables_lay_out(&tree->tables, tree->allowed);
         round++) {
        memset(tree->usage, 0, options * sizeof *tree->usage);
        tree->usage_total = tree->step = 0, tree->best_bound = -HUGE_VAL;
        dopt_step_rule rule = {STEPS_PER_NODE, 4, 8 * tree->unit, 1e-5 * tree->unit, 0};
        if (root && round == 0)
            rule = (dopt_step_rule){80 + 2 * (int)dopt_min((int64_t)tree->problem->stages, 200), 10,
                                    200 * tree->unit, 1e-3 * tree->unit, 0};
        if (tree->tables.open_count == 0)
            rule.steps = 1;
        rule.overshoot = 1e4 * rule.least_distance;
        bound = dopt_fmax(bound, dopt_subgradient_ascend(&tree->subgradient, tree->multipliers,
                                                         cutoff_of(tree), rule));
        if (bound > cutoff_of(tree))
            return;
        if (!(fabs(tree->bound = lagrangian_bound(tree, tree->multipliers, true)) < HUGE_VAL))
            return;
        bound = dopt_fmax(bound, tree->bound);
        examine(tree);
        if (bound > cutoff_of(tree))
            return;
        double gap = (cutoff_of(tree) - tree->bound + tree->margin) * (1 + 1e-12),
               dropped = fix_by_reduced_cost(tree, gap);
        if (dopt_tables_list(&tree->tables, tree->relaxation.costs, gap, FEW_PLANS, NULL, NULL)) {
            dopt_tables_list(&tree->tables, tree->relaxation.costs, gap, FEW_PLANS, examine, tree);
            return;
        }
        int64_t middle = 0;
        size_t stage = dropped < 0.3 ? choose_branch(tree, &middle) : SIZE_MAX;
        if (tree->run->status != DOPT_OK)
            return;
        if (stage != SIZE_MAX) {
            branch(tree, stage, middle, bound);
            return;
        }
    }
}

/* Set the ceiling, and take as the unit a thousandth of what a plan might cost. */
static void set_scales(search *tree)
{
    dopt_location_scales costs = dopt_location_measure(tree->problem, tree->allowed);
    tree->least_term = costs.least_term;
    tree->ceiling = costs.size * (1 + 1e-9) + DBL_MIN;
    double first = dopt_tables_lay_out(&tree->tables, tree->allowed)
                       ? lagrangian_bound(tree, tree->multipliers, false)
                       : 0;
    first = fabs(first) < HUGE_VAL ? fabs(first) : 0;
    /* A second-cheapest route may be prohibitive. */
    double typical = dopt_fmax(
        dopt_fmin(costs.typical, 1e3 * (costs.cheapest + first + costs.least_term)), first);
    tree->unit = 1e-3 * (typical > 0 ? typical : costs.size > 0 ? 1e-3 * costs.size : 1);
}

/* Donate half of the open nodes, but only once there is a threshold for a worker to prune by. */
static void donate_nodes(search *tree)
{
    dopt_run *run = tree->run;
    while (dopt_share_is_wanted(run) && *tree->driver.threshold > DOPT_NO_SCORE + 1 &&
           tree->open_nodes.open.count > (run->share->wanted_all ? 0 : 1)) {
        double bound = dopt_number_of(tree->open_nodes.open.entries[0].key);
        dopt_subproblem subproblem = dopt_subproblem_to_donate(run);
        dopt_subproblem_pass_nodes(&subproblem, &tree->open_nodes, tree->multipliers);
        dopt_driver_donate(&tree->driver, &subproblem, dopt_driver_score_of(&tree->driver, bound));
    }
}

static void explore(void *context)
{
    search *tree = context;
    set_scales(tree);
    if (dopt_share_is_worker(tree->run)) {
        dopt_subproblem subproblem = dopt_subproblem_received(tree->run);
        dopt_subproblem_pass_nodes(&subproblem, &tree->open_nodes, tree->multipliers);
    } else {
        visit(tree, -HUGE_VAL, true);
        donate_nodes(tree);
    }
    while (tree->run->status == DOPT_OK && tree->open_nodes.open.count &&
           !dopt_driver_closed(&tree->driver)) {
        double bound = dopt_number_of(dopt_node_pool_pop(&tree->open_nodes, tree->multipliers));
        if (bound > cutoff_of(tree))
            return;
        /* The search is best first, so this node's bound holds for all the open ones. */
        dopt_driver_bound(&tree->driver, bound);
        visit(tree, bound, false);
        donate_nodes(tree);
    }
}

static bool begin(search *tree, dopt_run *run, const dopt_location *problem,
                  dopt_location_counters *counters)
{
    size_t options = (size_t)problem->starts[problem->stages];
    *tree = (search){.run = run,
                     .arena = {.run = run},
                     .problem = problem,
                     .counters = counters,
                     .seen = {.length = problem->stages}};
    dopt_arena *arena = &tree->arena;
    dopt_evaluator_init(&tree->evaluator, arena, problem);
    dopt_relaxation_init(&tree->relaxation, arena, problem);
    dopt_tables_init(&tree->tables, arena, problem);
    tree->subgradient = (dopt_subgradient){.evaluate = evaluate, .context = tree};
    dopt_subgradient_init(&tree->subgradient, arena, tree->relaxation.count);
    dopt_node_pool_init(&tree->open_nodes,
                        tree->relaxation.count * sizeof *tree->multipliers + options);
    tree->multipliers = dopt_arena_take(arena, tree->open_nodes.payload_size, 1);
    DOPT_TAKE(arena, tree->usage, options);
    DOPT_TAKE(arena, tree->reduced_costs, options);
    DOPT_TAKE(arena, tree->floors, problem->market_count);
    if (!DOPT_TAKE(arena, tree->least_uses, 3 * problem->limits))
        return false;
    tree->allowed = (uint8_t *)(tree->multipliers + tree->relaxation.count);
    for (size_t option = 0; option < options; option++)
        tree->allowed[option] = problem->fixed[option] < HUGE_VAL;
    dopt_relaxation_describe(&tree->relaxation, tree->multipliers, tree->subgradient.sizes,
                             tree->subgradient.signs);
    return true;
}

static void end(search *tree)
{
    tree->counters->evaluated += tree->evaluator.evaluated;
    tree->counters->pivots += pivots_of(tree);
    dopt_free(tree->run, tree->tables.table);
    dopt_plan_set_release(tree->run, &tree->seen);
    dopt_node_pool_release(tree->run, &tree->open_nodes);
    dopt_arena_release(&tree->arena);
}

/* The largest sizes are a plan wherever capacity may idle, and so something to show at a limit. */
static void try_largest(search *tree)
{
    const dopt_location *problem = tree->problem;
    for (size_t stage = 0; stage < problem->stages; stage++)
        tree->tables.x[stage] = tree->tables.order[problem->starts[stage]] - problem->starts[stage];
    try_plan(tree, tree->tables.x, NULL);
}

static void solve(void *context)
{
    try_largest(context);
    explore(context);
}

static void prepare_ranking(void *context, dopt_window_hints *hints)
{
    search *tree = context;
    const int64_t *optimum = tree->driver.request->optimum;
    /* With floating costs, the last bits of a score depend on who adds them up. */
    if (dopt_plan_set_add(tree->run, &tree->seen, optimum))
        hints->optimum = dopt_evaluator_score(&tree->evaluator, optimum, DOPT_NO_SCORE, NULL);
}

static int64_t largest_at(void *context, size_t stage)
{
    const search *tree = context;
    return tree->problem->starts[stage + 1] - tree->problem->starts[stage] - 1;
}

void dopt_location_search(dopt_run *run, const dopt_location *problem, const dopt_request *request,
                          dopt_location_counters *counters)
{
    search tree;
    if (begin(&tree, run, problem, counters)) {
        tree.driver = (dopt_driver){.request = request,
                                    .search = explore,
                                    .solve = solve,
                                    .prepare_ranking = prepare_ranking,
                                    .context = &tree,
                                    .length = problem->stages,
                                    .largest_at = largest_at,
                                    .whole = problem->whole_fixed,
                                    .best_first = true,
                                    .seen = &tree.seen};
        dopt_driver_run(&tree.driver, &tree.arena);
    }
    end(&tree);
}
