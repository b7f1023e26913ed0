#include <float.h>

#include "assignment/generalized/lagrangian.h"
#include "base/arithmetic.h"
#include "base/pool_writer.h"
#include "base/share.h"
#include "base/windows.h"

#define STEPS 30

/* A job was assigned, or an option was forbidden. */
typedef struct {
    uint32_t agent, job;
    enum { FORBIDDEN, FORCED, CHOSEN, GIVEN } kind; /* GIVEN: chosen, and a helper has the rest */
} decision;

typedef struct search {
    dopt_run *run;
    dopt_pricing pricing;
    decision *trail;
    size_t decided, depth, price_room;
    double *prices; /* a row for each depth */
    double *root_prices;
    int64_t nodes, root_bound;

    int64_t floor;
    const int64_t *threshold; /* the least score wanted is the greater of these */
    void (*found)(struct search *, const int64_t *plan, int64_t score);
    int64_t *plan;

    dopt_pool_writer listing; /* without a list when solving */
} search;

static double cutoff_of(const search *tree)
{
    double least = (double)dopt_max(tree->floor, *tree->threshold);
    return least - DBL_EPSILON * fabs(least);
}

static void apply(search *tree, decision step, int64_t sign)
{
    dopt_pricing *pricing = &tree->pricing;
    size_t cell = step.agent * pricing->problem->jobs + step.job;
    if (step.kind == FORBIDDEN) {
        pricing->allowed[cell] = sign < 0;
        return;
    }
    pricing->owner[step.job] = sign > 0 ? (int64_t)step.agent : DOPT_UNASSIGNED;
    pricing->room[step.agent] -= sign * pricing->problem->weight[cell];
    pricing->score += sign * pricing->problem->gain[cell];
}

static void decide(search *tree, decision step)
{
    apply(tree, tree->trail[tree->decided++] = step, 1);
}

/* Forbid the options that lose more than `gap`, assign the jobs that have one left, and choose a
 * branch: the job whose second best option loses most. Returns false if a job has no option. */
static bool fix(search *tree, double gap, decision *branch, size_t *fixed)
{
    dopt_pricing *pricing = &tree->pricing;
    const dopt_generalized *problem = pricing->problem;
    double greatest = -HUGE_VAL;
    for (size_t k = 0; k < pricing->open_count; k++) {
        uint32_t job = pricing->open[k], best_agent = 0;
        double best = HUGE_VAL, second = HUGE_VAL;
        for (uint32_t agent = 0; agent < problem->agents; agent++) {
            size_t cell = agent * problem->jobs + job;
            double loss = pricing->losses[cell];
            if (!pricing->allowed[cell])
                continue;
            if (!(loss <= gap) || problem->weight[cell] > pricing->room[agent]) {
                decide(tree, (decision){agent, job, FORBIDDEN});
                continue;
            }
            second = dopt_fmin(second, dopt_fmax(best, loss));
            if (loss < best)
                best = loss, best_agent = agent;
        }
        if (best == HUGE_VAL)
            return false;
        if (second == HUGE_VAL) {
            decide(tree, (decision){best_agent, job, FORCED});
            ++*fixed;
            continue;
        }
        double merit = second + 4 * best;
        if (merit > greatest)
            greatest = merit, *branch = (decision){best_agent, job, CHOSEN};
    }
    return true;
}

/* If the agents took each job once, that may be a plan. */
static void examine(search *tree)
{
    const dopt_pricing *pricing = &tree->pricing;
    const dopt_generalized *problem = pricing->problem;
    int64_t score = pricing->score;
    for (size_t k = 0; k < pricing->open_count; k++)
        if (pricing->takers[pricing->open[k]] != 1)
            return;
    for (size_t j = 0; j < problem->jobs; j++)
        pricing->taker[j] =
            pricing->owner[j] == DOPT_UNASSIGNED ? pricing->taker[j] : pricing->owner[j];
    for (size_t agent = 0; agent < problem->agents; agent++) {
        int64_t room = pricing->room[agent];
        for (size_t k = 0; k < pricing->open_count; k++) {
            size_t cell = agent * problem->jobs + pricing->open[k];
            if (pricing->taker[pricing->open[k]] == (int64_t)agent)
                room -= problem->weight[cell], score += problem->gain[cell];
        }
        if (room < 0)
            return;
    }
    if (score >= *tree->threshold)
        tree->found(tree, pricing->taker, score);
}

/* Returns whether the node needs a branch. */
static bool visit(search *tree, decision *branch)
{
    dopt_pricing *pricing = &tree->pricing;
    double *prices = tree->prices + tree->depth * pricing->problem->jobs;
    tree->nodes++;
    for (;;) {
        dopt_pricing_gather(pricing);
        if (pricing->open_count == 0) {
            examine(tree);
            return false;
        }
        double bound = dopt_pricing_descend(pricing, prices, cutoff_of(tree), STEPS);
        if (!tree->listing.list && bound < HUGE_VAL)
            examine(tree);
        if (bound < cutoff_of(tree))
            return false;
        double gap = dopt_pricing_losses(pricing, prices) + pricing->margin - cutoff_of(tree);
        size_t fixed = 0, open = pricing->open_count;
        if (tree->run->status != DOPT_OK || !fix(tree, gap, branch, &fixed))
            return false;
        size_t cell = branch->agent * pricing->problem->jobs + branch->job;
        if (4 * fixed < open && pricing->problem->weight[cell] <= pricing->room[branch->agent])
            return true;
    }
}

/* Undo the last choice and all after it, and forbid it instead. */
static bool retreat(search *tree)
{
    while (tree->decided) {
        decision step = tree->trail[--tree->decided];
        apply(tree, step, -1);
        tree->depth -= step.kind >= CHOSEN;
        if (step.kind == CHOSEN) {
            decide(tree, (decision){step.agent, step.job, FORBIDDEN});
            return true;
        }
    }
    return false;
}

static bool pass_branch(search *tree, size_t *count, double *prices, dopt_subproblem *parcel)
{
    return DOPT_PASS(parcel, count, 1) && DOPT_PASS(parcel, tree->trail, *count) &&
           DOPT_PASS(parcel, prices, tree->pricing.problem->jobs);
}

/* The other side of the first choice that has one. */
static void give(search *tree)
{
    size_t count = 0, depth = 0;
    for (; count < tree->decided && tree->trail[count].kind != CHOSEN; count++)
        depth += tree->trail[count].kind == GIVEN;
    if (count++ == tree->decided)
        return;
    dopt_subproblem parcel = dopt_subproblem_to_donate(tree->run);
    pass_branch(tree, &count, tree->prices + depth * tree->pricing.problem->jobs, &parcel);
    int64_t bound = tree->listing.list ? tree->listing.optimum : tree->run->search->bound;
    if (dopt_subproblem_donate(&parcel, bound, dopt_max(tree->floor, *tree->threshold)))
        tree->trail[count - 1].kind = GIVEN;
}

static bool give_all(search *tree, int64_t floor)
{
    size_t count = 0;
    dopt_subproblem parcel = dopt_subproblem_to_donate(tree->run);
    pass_branch(tree, &count, tree->root_prices, &parcel);
    return dopt_subproblem_donate(&parcel, tree->run->search->bound,
                                  dopt_max(floor, *tree->threshold));
}

static void take_branch(search *tree)
{
    size_t count = 0;
    dopt_subproblem parcel = dopt_subproblem_received(tree->run);
    bool whole = pass_branch(tree, &count, tree->prices, &parcel);
    for (size_t k = 0; whole && k < count; k++) {
        decision step = tree->trail[k];
        step.kind = k + 1 == count || step.kind == FORBIDDEN ? FORBIDDEN : FORCED;
        decide(tree, step);
    }
}

/* Until done, or until the pricing has worked this much in all. */
static void explore(search *tree, int64_t limit)
{
    size_t n = tree->pricing.problem->jobs;
    memcpy(tree->prices, tree->root_prices, n * sizeof *tree->prices);
    if (dopt_share_is_worker(tree->run))
        take_branch(tree);
    for (bool open = true; open;) {
        if (limit == INT64_MAX && dopt_share_is_wanted(tree->run))
            give(tree);
        decision branch = {0};
        bool on = dopt_run_tick(tree->run, n + 16) && tree->pricing.work < limit &&
                  *tree->threshold <=
                      (tree->listing.list ? tree->listing.optimum : tree->run->search->bound);
        if (on && visit(tree, &branch) &&
            DOPT_RESERVE(tree->run, tree->prices, tree->price_room, (tree->depth + 2) * n)) {
            double *prices = tree->prices + tree->depth++ * n;
            memcpy(prices + n, prices, n * sizeof *prices);
            decide(tree, branch);
        } else {
            open = retreat(tree);
        }
    }
}

static bool begin(search *tree, dopt_run *run, const dopt_generalized *problem)
{
    dopt_pricing *pricing = &tree->pricing;
    size_t n = problem->jobs;
    *tree = (search){.run = run};
    dopt_pricing_init(run, pricing, problem);
    DOPT_TAKE(&pricing->arena, tree->trail, (problem->agents + 1) * n);
    DOPT_TAKE(&pricing->arena, tree->root_prices, n);
    dopt_pool_writer_init(&tree->listing, &pricing->arena, n);
    return !pricing->arena.failed && DOPT_RESERVE(run, tree->prices, tree->price_room, n + 1);
}

static bool price_root(search *tree)
{
    if (!dopt_share_is_worker(tree->run))
        tree->root_bound = dopt_add_floor(0, dopt_pricing_start(&tree->pricing, tree->root_prices));
    return tree->run->status == DOPT_OK;
}

static void end(search *tree, dopt_generalized_counters *counters)
{
    counters->nodes += tree->nodes;
    counters->pricings += tree->pricing.pricings;
    dopt_free(tree->run, tree->prices);
    dopt_pricing_release(&tree->pricing);
}

static void improve(search *tree, const int64_t *plan, int64_t score)
{
    if (dopt_run_improve(tree->run, score))
        memcpy(tree->plan, plan, tree->pricing.problem->jobs * sizeof *plan);
}

/* Lower the floor in steps that about double the work, with a local search between them. */
static void prove(search *tree)
{
    dopt_run *run = tree->run;
    dopt_pricing *pricing = &tree->pricing;
    dopt_shifting shifting = {0};
    double step = dopt_fmax(pricing->spread / 200, 1);
    dopt_shifting_search(&shifting, pricing, 0, tree->plan);
    price_root(tree);
    shifting = (dopt_shifting){0};
    int64_t last = pricing->work / 8, dive = 2 * pricing->work;
    dopt_run_tighten(run, tree->root_bound < pricing->worst ? DOPT_NO_SCORE : tree->root_bound);
    if (dopt_pricing_losses(pricing, tree->root_prices) < HUGE_VAL)
        dopt_shifting_search(&shifting, pricing, pricing->work / 4, tree->plan);
    for (int64_t spent = 0; run->status == DOPT_OK && !dopt_run_closed(run);) {
        int64_t floor = dopt_max(dopt_add_floor(run->search->bound, 1 - step), pricing->worst);
        int64_t helped = run->share ? run->share->work : 0;
        /* A helper can start on the proof while this thread looks for plans. */
        bool given = spent && dopt_share_is_wanted(run) && give_all(tree, floor);
        if (spent)
            dopt_shifting_search(&shifting, pricing, spent / 8, tree->plan);
        if (spent > dive && run->search->incumbent != DOPT_NO_SCORE) {
            /* The proof is slow, so try for a plan between the bound and the incumbent. */
            tree->floor = run->search->bound - (run->search->bound - run->search->incumbent) / 2;
            explore(tree, pricing->work + spent / 2);
        }
        spent = -pricing->work - helped;
        tree->floor = floor;
        if (!given)
            explore(tree, INT64_MAX);
        dopt_share_gather(run, NULL, NULL);
        if (run->status != DOPT_OK)
            break;
        dopt_run_tighten_pruned(run, floor > pricing->worst ? floor - 1 : DOPT_NO_SCORE);
        spent = dopt_max(spent + pricing->work + (run->share ? run->share->work : 0), 1);
        step = spent < last + last / 2 ? 2 * step : spent > 5 * last ? ceil(step / 2) : step;
        last = spent;
    }
}

void dopt_generalized_solve(dopt_run *run, const dopt_generalized *problem, int64_t *plan,
                            dopt_generalized_counters *counters)
{
    search tree;
    if (begin(&tree, run, problem)) {
        tree.threshold = &run->search->target;
        tree.found = improve;
        tree.plan = plan;
        tree.floor = tree.pricing.worst;
        if (dopt_share_is_worker(run)) {
            explore(&tree, INT64_MAX);
            run->share->work = tree.pricing.work;
            if (run->status == DOPT_OK)
                dopt_run_close(run);
        } else {
            prove(&tree);
        }
    }
    end(&tree, counters);
}

static void enlist(search *tree, const int64_t *plan, int64_t score)
{
    dopt_pool_writer_offer(&tree->listing, plan, score);
}

static void list_window(void *context, dopt_solution_pool *list)
{
    search *tree = context;
    tree->threshold = &list->threshold;
    tree->floor = list->threshold;
    if (dopt_pool_writer_start(&tree->listing, list, (int64_t)tree->pricing.problem->agents - 1))
        explore(tree, INT64_MAX);
}

void dopt_generalized_rank(dopt_run *run, const dopt_generalized *problem, const int64_t *optimum,
                           size_t limit, int64_t floor, int64_t *width, dopt_solution_pool *list,
                           dopt_generalized_counters *counters)
{
    search tree;
    *list = (dopt_solution_pool){0};
    if (begin(&tree, run, problem) && price_root(&tree)) {
        tree.found = enlist;
        for (size_t j = 0; j < problem->jobs; j++)
            tree.listing.optimum += problem->gain[(size_t)optimum[j] * problem->jobs + j];
        double gap = (double)(tree.root_bound - tree.listing.optimum);
        dopt_windows windows = {list_window,
                                &tree,
                                optimum,
                                problem->jobs,
                                tree.listing.optimum,
                                gap,
                                dopt_fmax(gap / 8, tree.pricing.spread / 200)};
        dopt_windows_rank(run, &windows, limit, dopt_max(floor, tree.pricing.worst), width, list);
    }
    end(&tree, counters);
}
