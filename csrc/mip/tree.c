/* The tree: best bound first, with plunges. */
#include "base/arithmetic.h"
#include "base/sort.h"
#include "mip/search.h"

/* A path this much longer than the columns are many is taken to have no end. */
#define ENDLESS_DEPTH 2000
#define RESTART_SHARE 0.3
#define LONG_SEARCH 30000000

typedef enum { CLOSED, OPEN } verdict;

static void doubt(dopt_mip_search *search)
{
    dopt_mip_context *goal = search->goal;
    if (search->level || goal->run->status != DOPT_OK)
        return;
    goal->report->doubtful = true;
    goal->unsettled =
        dopt_max(goal->unsettled, dopt_model_score_bound(&search->model, search->node.bound));
}

/* Ask for bounds on a column, if its variable has none. */
static bool give_up_on(dopt_mip_search *search, size_t column)
{
    dopt_mip_context *goal = search->goal;
    size_t variable = search->model.origin[column];
    bool open = goal->mip->upper[variable] - goal->mip->lower[variable] == HUGE_VAL;
    if (open && search->level == 0) {
        goal->report->ending = DOPT_NEEDS_BOUND;
        goal->report->culprit = variable;
    }
    return open;
}

/* The relaxation's values are whole. Open nodes for every other plan here that may be wanted: each
 * agrees with those values up to some column, and differs there. */
static void open_the_rest(dopt_mip_search *search, double bound)
{
    dopt_dual *lp = &search->lp;
    double cutoff = dopt_mip_search_cutoff(search), *penalties = search->values;
    dopt_entry *order = search->entries;
    size_t count = 0;
    for (uint32_t j = 0; j < lp->n; j++)
        if (lp->linear->integer[j] && lp->lower[j] < lp->upper[j])
            order[count++] = (dopt_entry){-dopt_key_of(fabs(penalties[j])), 0, j};
    dopt_sort(NULL, order, order + count, count);
    for (size_t k = 0; k < count && lp->run->status == DOPT_OK; k++) {
        uint32_t j = order[k].item;
        double lower = lp->lower[j], upper = lp->upper[j];
        double value = dopt_fmin(dopt_fmax(floor(lp->x[j] + 0.5), lower), upper);
        for (int up = 0; up < 2; up++) {
            double rise = (up ? penalties[j] : -penalties[j]) * (1 - 1e-12);
            dopt_node node = {dopt_fmax(search->node.bound, bound + rise), .column = j};
            if ((up ? value < upper : value > lower) && node.bound <= cutoff)
                dopt_nodes_push(search, node, up ? value + 1 : lower, up ? upper : value - 1);
        }
        lp->lower[j] = lp->upper[j] = value;
    }
}

static void settle(dopt_mip_search *search)
{
    dopt_dual *lp = &search->lp;
    double bound = lp->bound;
    memcpy(search->values, lp->penalties, lp->n * sizeof *search->values);
    int64_t threshold = *search->goal->threshold;
    if (!dopt_mip_search_try(search, lp->x))
        doubt(search);
    if (search->node.bound > dopt_mip_search_cutoff(search))
        return;
    /* The true costs may yet show that nothing here beats the plan just found. */
    if (!search->goal->exhaustive && threshold != *search->goal->threshold) {
        dopt_dual_save(lp, &search->diving);
        if (dopt_mip_search_relax(search, INT64_MAX) == DOPT_CUT_OFF)
            return;
        dopt_dual_restore(lp, &search->diving);
    }
    open_the_rest(search, bound);
}

/* Split the node between `below` and the next value, and go on to one side. */
static verdict descend(dopt_mip_search *search, size_t column, double below, bool up_first,
                       double fraction)
{
    dopt_dual *lp = &search->lp;
    double sides[2][2] = {{lp->lower[column], below}, {below + 1, lp->upper[column]}};
    dopt_node nodes[2];
    for (int up = 0; up < 2; up++)
        nodes[up] = (dopt_node){
            search->node.bound, lp->objective,          up && fraction ? 1 - fraction : fraction,
            (uint32_t)column,   search->node.depth + 1, up};
    bool far =
        search->node.depth > ENDLESS_DEPTH + 4 * lp->n || !(fabs(below) < DOPT_LARGEST_COUNT);
    if (search->endless && far && give_up_on(search, column))
        return CLOSED;
    bool plunge = dopt_nodes_is_promising(search, search->node.bound);
    dopt_nodes_push(search, nodes[!up_first], sides[!up_first][0], sides[!up_first][1]);
    if (!plunge) {
        dopt_nodes_push(search, nodes[up_first], sides[up_first][0], sides[up_first][1]);
        return CLOSED;
    }
    search->node = nodes[up_first];
    return dopt_domain_narrow(&search->domain, column, sides[up_first][0], sides[up_first][1]) &&
                   dopt_domain_propagate(&search->domain)
               ? OPEN
               : CLOSED;
}

/* The simplex gave no answer, so halve the widest range, until nothing is left but to try. */
static verdict bisect(dopt_mip_search *search)
{
    const dopt_dual *lp = &search->lp;
    size_t widest = 0;
    double range = 0;
    for (size_t j = 0; j < lp->n; j++)
        if (lp->linear->integer[j] && lp->upper[j] - lp->lower[j] > range)
            range = lp->upper[j] - lp->lower[j], widest = j;
    if (range == 0 && !dopt_mip_search_try(search, lp->lower))
        doubt(search);
    if (range == 0 || (range == HUGE_VAL && give_up_on(search, widest)))
        return CLOSED;
    return descend(search, widest, lp->lower[widest] + floor(range / 2), false, 0);
}

/* Whether the tree has closed so little of the root's gap that good plans matter more. */
static bool is_proof_remote(const dopt_mip_search *search)
{
    double bound = dopt_fmin(search->node.bound, dopt_nodes_bound(search));
    return bound - search->root_bound < 0.4 * (dopt_mip_search_cutoff(search) - search->root_bound);
}

/* Each heuristic gets a share of the work that grows with its success. */
static bool look_around(dopt_mip_search *search)
{
    if (search->goal->exhaustive)
        return false;
    int64_t work = dopt_mip_search_work(search), threshold = *search->goal->threshold;
    int64_t limit = 100000 + work / 20, pass = 200 * (int64_t)search->model.linear.rows.size;
    double dives = 0.02 + 0.3 * (double)(search->dive_gains + 1) / (double)(search->dive_calls + 3);
    if ((double)search->dive_work <= dives * (double)work) {
        dopt_mip_search_dive(search, limit + pass);
        search->dive_calls++;
        search->dive_gains += *search->goal->threshold > threshold;
        search->dive_work += dopt_mip_search_work(search) - work + 1000;
        return true;
    }
    bool remote = work > LONG_SEARCH && is_proof_remote(search);
    double share = remote ? 0.6 + 0.2 * search->promise : 0.02 + 0.3 * search->promise;
    if (search->level || (double)search->nearby_work > share * (double)work)
        return false;
    dopt_mip_search_nearby(search, remote ? limit + 8 * pass : 2 * limit + pass);
    search->promise += ((*search->goal->threshold > threshold) - search->promise) / 5;
    search->nearby_work += dopt_mip_search_work(search) - work + 1000;
    return true;
}

static bool is_within_bounds(const dopt_mip_search *search, size_t since)
{
    const dopt_dual *lp = &search->lp;
    for (size_t k = since; k < search->domain.changes; k++) {
        size_t j = search->domain.trail[k].column;
        if (lp->x[j] < lp->lower[j] - 1e-7 || lp->x[j] > lp->upper[j] + 1e-7)
            return false;
    }
    return true;
}

static verdict visit(dopt_mip_search *search)
{
    dopt_dual *lp = &search->lp;
    dopt_node *node = &search->node;
    search->nodes++;
    search->plunged++;
    for (int round = 0; dopt_mip_search_is_on(search); round++) {
        dopt_outcome outcome = dopt_mip_search_relax(search, INT64_MAX);
        if (round == 0 && node->distance > 0 && outcome <= DOPT_CUT_OFF)
            dopt_mip_search_learn(search, node->column, node->up, node->distance,
                                  lp->objective - node->parent_objective);
        if (outcome != DOPT_SOLVED)
            return outcome == DOPT_CUT_OFF || lp->run->status != DOPT_OK ? CLOSED : bisect(search);
        node->bound = dopt_fmax(node->bound, lp->bound);
        if (search->fractional_count == 0) {
            size_t column;
            double below;
            if (dopt_indicators_choose(search, &column, &below))
                return descend(search, column, below, true, 0);
            settle(search);
            return CLOSED;
        }
        size_t changes = search->domain.changes;
        if (!dopt_mip_search_narrow_by_cost(search))
            return CLOSED;
        if (!is_within_bounds(search, changes) || (round == 0 && look_around(search)))
            continue;
        dopt_branch branch;
        if (dopt_mip_search_choose(search, &branch) || (round > 100 && !branch.empty)) {
            size_t j = branch.column;
            double below = floor(lp->x[j]);
            if (below < lp->lower[j] || below >= lp->upper[j])
                return bisect(search);
            return descend(search, j, below, branch.up_first, lp->x[j] - below);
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
    dopt_mip_search_tighten(search, HUGE_VAL);
    return false;
}

static bool grow(dopt_mip_search *search, bool may_restart)
{
    int64_t threshold = *search->goal->threshold;
    while (dopt_mip_search_is_on(search)) {
        if (visit(search) == CLOSED) {
            dopt_mip_search_give(search);
            if (!advance(search))
                break;
        }
        search->domain.changes = 0;
        dopt_mip_search_tighten(search, dopt_fmin(search->node.bound, dopt_nodes_bound(search)));
        if (may_restart && !search->gave && threshold != *search->goal->threshold) {
            threshold = *search->goal->threshold;
            if (dopt_mip_search_narrow_root(search) > RESTART_SHARE + 1e-4 * (double)search->nodes)
                return true;
        }
    }
    return false;
}

bool dopt_mip_search_tree(dopt_mip_search *search, bool may_restart)
{
    search->node = (dopt_node){.bound = search->root_bound};
    return dopt_nodes_init(search) && grow(search, may_restart);
}

void dopt_mip_search_pool(dopt_mip_search *search)
{
    if (advance(search))
        grow(search, false);
}
