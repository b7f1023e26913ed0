/* The branch-and-bound loop: bound a node, then prune it, accept its solution or branch. */
#include <assert.h>

#include "base/arithmetic.h"
#include "mip/search.h"

/* A path that is this much deeper than four times the number of columns is taken to have no end. */
#define ENDLESS_DEPTH 2000
/* Restart once reduced costs have fixed this share of the columns. */
#define RESTART_SHARE 0.3

typedef enum { CLOSED, OPEN } node_status;

/* Rounding errors kept the current node from being decided. It is dropped, but its bound stays part
 * of the reported one, so the search cannot claim a proof that it does not have. */
static void mark_undecided(dopt_mip_search *search)
{
    dopt_mip_context *context = search->context;
    if (search->level || context->run->status != DOPT_OK)
        return;
    context->report->doubtful = true;
    context->undecided_bound = dopt_max(context->undecided_bound,
                                        dopt_model_score_bound(&search->model, search->node.bound));
}

bool dopt_mip_is_misled(const dopt_mip_search *search)
{
    const dopt_mip_context *context = search->context;
    return context->refused && !context->cautious && !context->exhaustive && !search->level;
}

void dopt_mip_try_leaf(dopt_mip_search *search, const double *values)
{
    bool decided = dopt_mip_try_plan(search, values), misled = dopt_mip_is_misled(search);
    if (!decided || (misled && (search->donated || dopt_share_is_worker(search->context->run))))
        mark_undecided(search);
    else
        search->context->misled = misled;
}

/* If the column's variable has an infinite range, return true, and end the main search with a
 * request for bounds on it. */
static bool ask_for_bounds(dopt_mip_search *search, size_t column)
{
    dopt_mip_context *context = search->context;
    size_t variable = search->model.origin[column];
    bool open = context->mip->upper[variable] - context->mip->lower[variable] == HUGE_VAL;
    if (open && search->level == 0) {
        context->report->ending = DOPT_NEEDS_BOUND;
        context->report->culprit = variable;
    }
    return open;
}

/* Branch on column <= below or column >= below + 1. Returns OPEN if the plunge goes on, with one
 * child as the current node. `fraction` is that of the column's value, or 0 if the branch says
 * nothing about pseudocosts. */
static node_status branch_on(dopt_mip_search *search, size_t column, double below, bool up_first,
                             double fraction)
{
    dopt_dual *lp = &search->lp;
    dopt_node nodes[2];
    for (int up = 0; up < 2; up++)
        nodes[up] = (dopt_node){.bound = search->node.bound,
                                .branch = dopt_rounding(column, below + up, up),
                                .parent_objective = lp->objective,
                                .distance = up && fraction ? 1 - fraction : fraction,
                                .depth = search->node.depth + 1};
    bool runaway =
        search->node.depth > ENDLESS_DEPTH + 4 * lp->n || !(fabs(below) < DOPT_LARGEST_COUNT);
    if (search->infinite_range && runaway && ask_for_bounds(search, column))
        return CLOSED;
    bool plunge = dopt_nodes_is_promising(search, search->node.bound);
    dopt_nodes_push(search, nodes[!up_first]);
    if (!plunge) {
        dopt_nodes_push(search, nodes[up_first]);
        return CLOSED;
    }
    search->node = nodes[up_first];
    return dopt_mip_branch(search, search->node.branch) ? OPEN : CLOSED;
}

/* The greatest value of a range's lower part. An infinite range loses a part that doubles in length
 * each time, so that few such steps reach the largest count. */
static double middle_of(double lower, double upper)
{
    if (upper < HUGE_VAL)
        return lower > -HUGE_VAL ? lower + floor((upper - lower) / 2) : upper - fabs(upper) - 1;
    return lower > -HUGE_VAL ? lower + fabs(lower) : 0;
}

/* The simplex gave no answer, so split the widest integer range instead. Once every integer is
 * fixed, the plan can be checked directly. */
static node_status bisect(dopt_mip_search *search)
{
    const dopt_dual *lp = &search->lp;
    size_t widest = 0;
    double range = 0;
    for (size_t j = 0; j < lp->n; j++)
        if (lp->linear->integer[j] && lp->upper[j] - lp->lower[j] > range)
            range = lp->upper[j] - lp->lower[j], widest = j;
    if (range == 0)
        dopt_mip_try_leaf(search, lp->lower);
    if (dopt_lazy_rows_are_waiting(search))
        return OPEN;
    if (range == 0)
        return CLOSED;
    double lower = lp->lower[widest], upper = lp->upper[widest];
    return branch_on(search, widest, middle_of(lower, upper), upper == HUGE_VAL, 0);
}

/* Whether the relaxation's solution survives the bound changes made since this point of the
 * trail. */
static bool is_within_bounds(const dopt_mip_search *search, size_t since)
{
    const dopt_dual *lp = &search->lp;
    for (size_t k = since; k < search->domain.changes; k++) {
        size_t j = search->domain.trail[k].literal / 2;
        if (lp->x[j] < lp->lower[j] - 1e-7 || lp->x[j] > lp->upper[j] + 1e-7)
            return false;
    }
    return true;
}

/* Returns OPEN if `search->node` is still to be searched, as a child is during a plunge. The
 * relaxation is solved again whenever fixing, a heuristic or strong branching has changed
 * something. */
static node_status process_node(dopt_mip_search *search)
{
    dopt_dual *lp = &search->lp;
    dopt_node *node = &search->node;
    search->nodes++;
    search->plunged++;
    /* The audit reads every open node, so it runs only when the count is a power of two. */
    assert((search->nodes & (search->nodes - 1)) ||
           (dopt_nodes_audit(search) && dopt_domain_audit(&search->domain)));
    for (int round = 0; dopt_mip_search_is_running(search) && dopt_lazy_rows_add(search); round++) {
        dopt_outcome outcome = dopt_mip_solve_relaxation(search, INT64_MAX);
        if (round == 0 && node->distance > 0 && outcome <= DOPT_CUT_OFF)
            dopt_pseudocost_update(search, node->branch.literal / 2, node->branch.literal % 2 == 0,
                                   node->distance, lp->objective - node->parent_objective);
        if (outcome == DOPT_CUT_OFF)
            dopt_learn_from_relaxation(search);
        if (outcome != DOPT_SOLVED)
            return outcome == DOPT_CUT_OFF || lp->run->status != DOPT_OK ? CLOSED : bisect(search);
        node->bound = dopt_fmax(node->bound, lp->bound);
        if (search->fractional_count == 0) {
            size_t column;
            double below;
            if (dopt_indicators_choose(search, &column, &below))
                return branch_on(search, column, below, true, 0);
            return dopt_mip_accept_integral(search) ? CLOSED : OPEN;
        }
        size_t changes = search->domain.changes;
        if (!dopt_fix_by_reduced_cost(search))
            return CLOSED;
        if (!is_within_bounds(search, changes) || (round == 0 && dopt_run_due_heuristic(search)))
            continue;
        if (dopt_mip_enumerate_subtree(search))
            return CLOSED;
        dopt_branch branch;
        if (dopt_choose_branch(search, &branch) || (round > 100 && !branch.empty)) {
            size_t j = branch.column;
            double below = floor(lp->x[j]);
            if (below < lp->lower[j] || below >= lp->upper[j])
                return bisect(search);
            return branch_on(search, j, below, branch.up_first, lp->x[j] - below);
        }
        if (branch.empty)
            return CLOSED;
    }
    return OPEN;
}

/* Returns false, with the bound reported, if no node is left. */
static bool advance(dopt_mip_search *search)
{
    if (dopt_nodes_next(search))
        return true;
    dopt_mip_report_bound(search, HUGE_VAL);
    return false;
}

static bool is_within_node_limit(const dopt_mip_search *search)
{
    const dopt_mip_context *context = search->context;
    return search->level ||
           context->report->counters.nodes + search->nodes < context->mip->node_limit ||
           dopt_run_stop(context->run, DOPT_STOPPED);
}

static dopt_tree_ending search_nodes(dopt_mip_search *search, bool may_restart, int64_t patience)
{
    int64_t first_node = search->nodes;
    while (dopt_mip_search_is_running(search) && is_within_node_limit(search)) {
        int64_t threshold = *search->context->threshold;
        if (process_node(search) == CLOSED) {
            dopt_nodes_donate(search);
            if (!advance(search))
                break;
        }
        dopt_mip_report_bound(search, dopt_fmin(search->node.bound, dopt_nodes_bound(search)));
        if (!may_restart || search->donated)
            continue;
        if (threshold != *search->context->threshold &&
            dopt_fix_by_root_reduced_cost(search) >
                RESTART_SHARE + 1e-4 * (double)(search->nodes - first_node))
            return DOPT_TREE_SHRANK;
        if (dopt_mip_search_work(search) > patience) {
            if (dopt_nodes_open_gap(search) > 0.25)
                return DOPT_TREE_STALLED;
            patience = INT64_MAX;
        }
    }
    return DOPT_TREE_ENDED;
}

dopt_tree_ending dopt_mip_search_tree(dopt_mip_search *search, bool may_restart, int64_t patience)
{
    search->node = (dopt_node){.bound = search->root_bound};
    dopt_tree_ending ending =
        dopt_nodes_init(search) ? search_nodes(search, may_restart, patience) : DOPT_TREE_ENDED;
    dopt_nodes_release(search);
    return ending;
}

void dopt_mip_search_pool(dopt_mip_search *search)
{
    if (advance(search))
        search_nodes(search, false, INT64_MAX);
}
