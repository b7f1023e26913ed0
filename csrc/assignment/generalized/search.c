#include <float.h>

#include "assignment/generalized/lagrangian.h"
#include "base/arithmetic.h"

#define STEPS 30

/* A job was assigned, or an option was forbidden. */
typedef struct {
    uint32_t agent, job;
    enum { FORBIDDEN, FORCED, CHOSEN, GIVEN } kind; /* GIVEN: chosen, and a helper has the rest */
} decision;

typedef struct {
    dopt_run *run;
    dopt_driver driver;
    dopt_gap_relaxation relaxation;
    decision *trail;
    size_t decided, depth, multiplier_room;
    double *multipliers; /* a row for each depth */
    double *root_multipliers;
    int64_t nodes, root_bound;
    int64_t floor; /* the search skips scores below this, even if they reach the threshold */
} search;

static double cutoff_of(const search *tree)
{
    double least = (double)dopt_max(tree->floor, dopt_driver_threshold(&tree->driver));
    return least - DBL_EPSILON * fabs(least);
}

static void apply(search *tree, decision step, int64_t sign)
{
    dopt_gap_relaxation *relaxation = &tree->relaxation;
    size_t cell = step.agent * relaxation->problem->jobs + step.job;
    if (step.kind == FORBIDDEN) {
        relaxation->allowed[cell] = sign < 0;
        return;
    }
    relaxation->owner[step.job] = sign > 0 ? (int64_t)step.agent : DOPT_UNASSIGNED;
    relaxation->room[step.agent] -= sign * relaxation->problem->weight[cell];
    relaxation->score += sign * relaxation->problem->gain[cell];
}

static void decide(search *tree, decision step)
{
    apply(tree, tree->trail[tree->decided++] = step, 1);
}

/* Forbid the options that lose more than `gap`, assign the jobs that have one left, and choose a
 * branch: the job whose second best option loses most. Returns false if a job has no option. */
static bool fix(search *tree, double gap, decision *branch, size_t *fixed)
{
    dopt_gap_relaxation *relaxation = &tree->relaxation;
    const dopt_generalized *problem = relaxation->problem;
    double greatest = -HUGE_VAL;
    for (size_t k = 0; k < relaxation->open_count; k++) {
        uint32_t job = relaxation->open[k], best_agent = 0;
        double best = HUGE_VAL, second = HUGE_VAL;
        for (uint32_t agent = 0; agent < problem->agents; agent++) {
            size_t cell = agent * problem->jobs + job;
            double reduced = relaxation->reduced_costs[cell];
            if (!relaxation->allowed[cell])
                continue;
            if (!(reduced <= gap) || problem->weight[cell] > relaxation->room[agent]) {
                decide(tree, (decision){agent, job, FORBIDDEN});
                continue;
            }
            second = dopt_fmin(second, dopt_fmax(best, reduced));
            if (reduced < best)
                best = reduced, best_agent = agent;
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
    const dopt_gap_relaxation *relaxation = &tree->relaxation;
    const dopt_generalized *problem = relaxation->problem;
    int64_t score = relaxation->score;
    for (size_t k = 0; k < relaxation->open_count; k++)
        if (relaxation->takers[relaxation->open[k]] != 1)
            return;
    for (size_t j = 0; j < problem->jobs; j++)
        relaxation->taker[j] =
            relaxation->owner[j] == DOPT_UNASSIGNED ? relaxation->taker[j] : relaxation->owner[j];
    for (size_t agent = 0; agent < problem->agents; agent++) {
        int64_t room = relaxation->room[agent];
        for (size_t k = 0; k < relaxation->open_count; k++) {
            size_t cell = agent * problem->jobs + relaxation->open[k];
            if (relaxation->taker[relaxation->open[k]] == (int64_t)agent)
                room -= problem->weight[cell], score += problem->gain[cell];
        }
        if (room < 0)
            return;
    }
    dopt_driver_offer_score(&tree->driver, relaxation->taker, score);
}

/* Returns whether the node needs a branch. */
static bool visit(search *tree, decision *branch)
{
    dopt_gap_relaxation *relaxation = &tree->relaxation;
    double *multipliers = tree->multipliers + tree->depth * relaxation->problem->jobs;
    tree->nodes++;
    for (;;) {
        dopt_gap_relaxation_update(relaxation);
        if (relaxation->open_count == 0) {
            examine(tree);
            return false;
        }
        double bound = dopt_gap_bound(relaxation, multipliers, cutoff_of(tree), STEPS);
        if (!dopt_driver_ranks(&tree->driver) && bound < HUGE_VAL)
            examine(tree);
        if (bound < cutoff_of(tree))
            return false;
        double gap =
            dopt_gap_reduced_costs(relaxation, multipliers) + relaxation->margin - cutoff_of(tree);
        size_t fixed = 0, open = relaxation->open_count;
        if (tree->run->status != DOPT_OK || !fix(tree, gap, branch, &fixed))
            return false;
        size_t cell = branch->agent * relaxation->problem->jobs + branch->job;
        if (4 * fixed < open &&
            relaxation->problem->weight[cell] <= relaxation->room[branch->agent])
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

static bool pass_branch(search *tree, size_t *count, double *multipliers,
                        dopt_subproblem *subproblem)
{
    return DOPT_PASS(subproblem, count, 1) && DOPT_PASS(subproblem, tree->trail, *count) &&
           DOPT_PASS(subproblem, multipliers, tree->relaxation.problem->jobs);
}

/* The other side of the first choice that has one. */
static void give(search *tree)
{
    size_t count = 0, depth = 0;
    for (; count < tree->decided && tree->trail[count].kind != CHOSEN; count++)
        depth += tree->trail[count].kind == GIVEN;
    if (count++ == tree->decided)
        return;
    dopt_subproblem subproblem = dopt_subproblem_to_donate(tree->run);
    pass_branch(tree, &count, tree->multipliers + depth * tree->relaxation.problem->jobs,
                &subproblem);
    int64_t bound = dopt_driver_best_possible(&tree->driver);
    if (dopt_subproblem_donate(&subproblem, bound,
                               dopt_max(tree->floor, dopt_driver_threshold(&tree->driver))))
        tree->trail[count - 1].kind = GIVEN;
}

static bool give_all(search *tree, int64_t floor)
{
    size_t count = 0;
    dopt_subproblem subproblem = dopt_subproblem_to_donate(tree->run);
    pass_branch(tree, &count, tree->root_multipliers, &subproblem);
    return dopt_subproblem_donate(&subproblem, tree->run->search->bound,
                                  dopt_max(floor, dopt_driver_threshold(&tree->driver)));
}

static void take_branch(search *tree)
{
    size_t count = 0;
    dopt_subproblem subproblem = dopt_subproblem_received(tree->run);
    bool whole = pass_branch(tree, &count, tree->multipliers, &subproblem);
    for (size_t k = 0; whole && k < count; k++) {
        decision step = tree->trail[k];
        step.kind = k + 1 == count || step.kind == FORBIDDEN ? FORBIDDEN : FORCED;
        decide(tree, step);
    }
}

/* Until done, or until the relaxation has worked this much in all. */
static void explore(search *tree, int64_t limit)
{
    size_t n = tree->relaxation.problem->jobs;
    memcpy(tree->multipliers, tree->root_multipliers, n * sizeof *tree->multipliers);
    if (dopt_share_is_worker(tree->run))
        take_branch(tree);
    for (bool open = true; open;) {
        if (limit == INT64_MAX && dopt_share_is_wanted(tree->run))
            give(tree);
        decision branch = {0};
        bool on = dopt_run_tick(tree->run, n + 16) && tree->relaxation.work < limit &&
                  !dopt_driver_closed(&tree->driver);
        if (on && visit(tree, &branch) &&
            DOPT_RESERVE(tree->run, tree->multipliers, tree->multiplier_room,
                         (tree->depth + 2) * n)) {
            double *multipliers = tree->multipliers + tree->depth++ * n;
            memcpy(multipliers + n, multipliers, n * sizeof *multipliers);
            decide(tree, branch);
        } else {
            open = retreat(tree);
        }
    }
}

static void bound_root(search *tree)
{
    tree->root_bound =
        dopt_add_floor(0, dopt_gap_root_bound(&tree->relaxation, tree->root_multipliers));
}

/* Lower the floor in steps that about double the work, with a local search between them. */
static void prove(search *tree)
{
    dopt_run *run = tree->run;
    dopt_gap_relaxation *relaxation = &tree->relaxation;
    dopt_gap_local_search local_search = {0};
    double step = dopt_fmax(relaxation->spread / 200, 1);
    dopt_gap_improve(&local_search, relaxation, 0);
    bound_root(tree);
    local_search = (dopt_gap_local_search){0};
    int64_t last = relaxation->work / 8, dive = 2 * relaxation->work;
    dopt_run_tighten(run, tree->root_bound < relaxation->worst ? DOPT_NO_SCORE : tree->root_bound);
    if (dopt_gap_reduced_costs(relaxation, tree->root_multipliers) < HUGE_VAL)
        dopt_gap_improve(&local_search, relaxation, relaxation->work / 4);
    for (int64_t spent = 0; run->status == DOPT_OK && !dopt_run_closed(run);) {
        int64_t floor = dopt_max(dopt_add_floor(run->search->bound, 1 - step), relaxation->worst);
        int64_t helped = run->share ? run->share->work : 0;
        /* A helper can start on the proof while this thread looks for plans. */
        bool given = spent && dopt_share_is_wanted(run) && give_all(tree, floor);
        if (spent)
            dopt_gap_improve(&local_search, relaxation, spent / 8);
        if (spent > dive && run->search->incumbent != DOPT_NO_SCORE) {
            /* The proof is slow, so try for a plan between the bound and the incumbent. */
            tree->floor = run->search->bound - (run->search->bound - run->search->incumbent) / 2;
            explore(tree, relaxation->work + spent / 2);
        }
        spent = -relaxation->work - helped;
        tree->floor = floor;
        if (!given)
            explore(tree, INT64_MAX);
        dopt_share_gather(run, NULL, NULL);
        if (run->status != DOPT_OK)
            break;
        dopt_run_tighten_pruned(run, floor > relaxation->worst ? floor - 1 : DOPT_NO_SCORE);
        spent = dopt_max(spent + relaxation->work + (run->share ? run->share->work : 0), 1);
        step = spent < last + last / 2 ? 2 * step : spent > 5 * last ? ceil(step / 2) : step;
        last = spent;
    }
}

static void explore_all(void *context)
{
    explore(context, INT64_MAX);
}

static void solve(void *context)
{
    search *tree = context;
    if (dopt_share_is_worker(tree->run)) {
        explore_all(tree);
        tree->run->share->work = tree->relaxation.work;
    } else {
        prove(tree);
    }
}

static void prepare_ranking(void *context, dopt_window_hints *hints)
{
    search *tree = context;
    if (!dopt_share_is_worker(tree->run))
        bound_root(tree);
    hints->worst = tree->relaxation.worst;
    hints->gap = (double)(tree->root_bound - hints->optimum);
    hints->first_width = dopt_fmax(hints->gap / 8, tree->relaxation.spread / 200);
}

void dopt_generalized_search(dopt_run *run, const dopt_generalized *problem,
                             const dopt_request *request, dopt_generalized_counters *counters)
{
    size_t n = problem->jobs;
    search tree = {.run = run};
    tree.driver = (dopt_driver){.request = request,
                                .search = explore_all,
                                .solve = solve,
                                .prepare_ranking = prepare_ranking,
                                .context = &tree,
                                .length = n,
                                .largest = (int64_t)problem->agents - 1};
    dopt_gap_relaxation_init(run, &tree.relaxation, problem);
    dopt_arena *arena = &tree.relaxation.arena;
    tree.floor = tree.relaxation.worst;
    DOPT_TAKE(arena, tree.trail, (problem->agents + 1) * n);
    DOPT_TAKE(arena, tree.root_multipliers, n);
    if (!arena->failed && DOPT_RESERVE(run, tree.multipliers, tree.multiplier_room, n + 1))
        dopt_driver_run(&tree.driver, arena);
    counters->nodes += tree.nodes;
    counters->pricings += tree.relaxation.pricings;
    dopt_free(run, tree.multipliers);
    dopt_gap_relaxation_release(&tree.relaxation);
}
