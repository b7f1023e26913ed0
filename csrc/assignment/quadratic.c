/* Branch and bound with the Gilmore–Lawler bound, for the quadratic assignment problem.
 *
 * A row at a place costs at least its terms with the rows already placed, plus the least scalar
 * product of its other flows with that place's other distances. The linear assignment of rows to
 * places at those costs gives the bound, and its reduced costs bound the branches. When solving,
 * the tree takes turns with a tabu search, which finds the optimum long before it is proved. */
#include <assert.h>

#include "assignment/matching.h"
#include "assignment/tabu.h"
#include "base/arithmetic.h"
#include "base/sort.h"

#define NODES_PER_TURN 256
/* If the tree seems larger than this, the tabu search gets most of the time for a while. */
#define HOPELESS 3e8

/* A node on the current path. Its branches from `next` to `end` are still to be taken. */
typedef struct {
    size_t next, end;
    int64_t least;       /* the cost to which their reduced costs add */
    uint32_t row, place; /* of the branch that is being searched */
} path_node;

typedef struct {
    dopt_run *run;
    dopt_arena arena;
    dopt_driver driver;
    const dopt_quadratic *problem;
    dopt_matcher matcher;
    int64_t nodes;
    double done; /* the share of the tree that is closed, if all branches were alike */

    int64_t *x, *holder;        /* each row's place and each place's row, or DOPT_UNMATCHED */
    int64_t *linear_costs;      /* by row and place: its terms with itself and the rows placed */
    uint32_t *rising, *falling; /* each row's other rows by flow; each place's others by distance */
    int64_t *flows, *distances, *costs, *rows, *places; /* of what is open, compactly */
    dopt_entry *branches;                               /* n for each depth, and n spare */

    path_node *path;
    dopt_tabu tabu;
    bool uses_tabu;
} search;

/* Put a row at a place with `sign` 1, or take it off with -1. */
static void place(search *tree, size_t row, size_t at, int64_t sign)
{
    size_t n = tree->problem->size;
    const int64_t *flow = tree->problem->flow, *distance = tree->problem->distance;
    assert(tree->x[row] == (sign > 0 ? DOPT_UNMATCHED : (int64_t)at));
    assert(tree->holder[at] == (sign > 0 ? DOPT_UNMATCHED : (int64_t)row));
    tree->x[row] = sign > 0 ? (int64_t)at : DOPT_UNMATCHED;
    tree->holder[at] = sign > 0 ? (int64_t)row : DOPT_UNMATCHED;
    for (size_t i = 0; i < n; i++) {
        int64_t out = sign * flow[i * n + row], in = sign * flow[row * n + i];
        for (size_t j = 0; (out || in) && i != row && tree->x[i] == DOPT_UNMATCHED && j < n; j++)
            tree->linear_costs[i * n + j] += out * distance[j * n + at] + in * distance[at * n + j];
    }
}

/* List the open rows or places, and for each its entries of `matrix` towards the other open ones,
 * in the presorted order. Returns how many are open. */
static size_t list_open(size_t n, const int64_t *partner, const uint32_t *order,
                        const int64_t *matrix, int64_t *open, int64_t *entries)
{
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        if (partner[i] != DOPT_UNMATCHED)
            continue;
        open[count++] = (int64_t)i;
        for (size_t k = 0; k < n; k++) {
            size_t j = order[i * n + k];
            *entries = matrix[i * n + j];
            entries += j != i && partner[j] == DOPT_UNMATCHED;
        }
    }
    return count;
}

/* Build the Gilmore–Lawler costs of the open rows and places, and return their number. A scalar
 * product is least when one vector rises and the other falls. */
static size_t fill_costs(search *tree)
{
    const dopt_quadratic *problem = tree->problem;
    size_t n = problem->size;
    size_t count = list_open(n, tree->x, tree->rising, problem->flow, tree->rows, tree->flows);
    list_open(n, tree->holder, tree->falling, problem->distance, tree->places, tree->distances);
    for (size_t i = 0; i < count && dopt_run_tick(tree->run, count * count / 2 + n); i++) {
        const int64_t *flows = tree->flows + i * (count - 1);
        size_t first = 0;
        while (first + 1 < count && flows[first] == 0)
            first++;
        for (size_t j = 0; j < count; j++) {
            const int64_t *distances = tree->distances + j * (count - 1);
            size_t cell = (size_t)tree->rows[i] * n + (size_t)tree->places[j];
            int64_t cost = tree->linear_costs[cell];
            for (size_t k = first; k + 1 < count; k++)
                cost += flows[k] * distances[k];
            tree->costs[i * count + j] =
                problem->allowed && !problem->allowed[cell] ? DOPT_FORBIDDEN : cost;
        }
    }
    return count;
}

/* Branch on the row or place whose reduced costs leave the least of the slack unused, which should
 * give the smallest subtrees. List its branches, cheapest first, with the row in an entry's `tie`
 * and the place in its `item`. */
static size_t list_branches(search *tree, size_t count, int64_t slack, dopt_entry *branches)
{
    int64_t *reduced_costs = tree->costs;
    for (size_t i = 0; i < count; i++) {
        size_t own = (size_t)tree->matcher.column[i];
        int64_t base = reduced_costs[i * count + own] - tree->matcher.price[own];
        for (size_t j = 0; j < count; j++)
            if (reduced_costs[i * count + j] != DOPT_FORBIDDEN)
                reduced_costs[i * count + j] -= tree->matcher.price[j] + base;
    }
    size_t first = 0, step = 1, found = 0;
    double least = HUGE_VAL;
    for (size_t line = 0; line < 2 * count; line++) {
        size_t start = line < count ? line * count : line - count,
               stride = line < count ? 1 : count;
        double openness = 0;
        for (size_t k = 0; k < count; k++)
            openness += (double)dopt_max(slack + 1 - reduced_costs[start + k * stride], 0);
        if (openness < least)
            least = openness, first = start, step = stride;
    }
    for (size_t k = 0, cell = first; k < count; k++, cell += step)
        if (reduced_costs[cell] <= slack)
            branches[found++] =
                (dopt_entry){reduced_costs[cell], (uint32_t)tree->rows[cell / count],
                             (uint32_t)tree->places[cell % count]};
    dopt_sort(NULL, branches, branches + found, found);
    return found;
}

static void run_tabu_if_due(search *tree)
{
    if (tree->uses_tabu && tree->nodes % NODES_PER_TURN == 0) {
        bool hopeless = (double)tree->nodes > HOPELESS * tree->done &&
                        (double)tree->tabu.swaps < 2 * pow((double)tree->problem->size, 4);
        if (hopeless || tree->nodes % (16 * NODES_PER_TURN) == 0)
            dopt_tabu_search(&tree->tabu, hopeless ? 40 * NODES_PER_TURN : NODES_PER_TURN);
    }
}

/* Donate the open branch nearest to the root, as the path that leads to it. */
static void donate_branch(search *tree, size_t depth)
{
    size_t d = 0;
    while (d < depth && tree->path[d].next == tree->path[d].end)
        d++;
    if (d == depth)
        return;
    path_node *node = &tree->path[d];
    dopt_entry branch = tree->branches[d * tree->problem->size + node->next];
    dopt_subproblem subproblem = dopt_subproblem_to_donate(tree->run);
    DOPT_PASS(&subproblem, &d, 1);
    DOPT_PASS(&subproblem, tree->path, d);
    DOPT_PASS(&subproblem, (&(path_node){.row = branch.tie, .place = branch.item}), 1);
    node->next += dopt_driver_donate(&tree->driver, &subproblem, -(node->least + branch.key));
}

/* Search below a node whose placed rows cost `cost`, and which is this share of the whole tree. */
static void visit(search *tree, size_t depth, int64_t cost, double share)
{
    size_t n = tree->problem->size, branch_count = 0;
    dopt_entry *branches = tree->branches + depth * n;
    int64_t bound = 0;
    tree->nodes++;
    run_tabu_if_due(tree);
    dopt_run_prune_by_gap(tree->run, 0);
    if (dopt_share_is_wanted(tree->run))
        donate_branch(tree, depth);
    if (depth == n) {
        assert(cost == dopt_quadratic_cost(tree->problem, tree->x));
        dopt_driver_offer_score(&tree->driver, tree->x, -cost);
    } else {
        size_t count = fill_costs(tree);
        int64_t cutoff = dopt_min(-dopt_driver_threshold(&tree->driver), DOPT_FORBIDDEN / 2) - cost;
        bound = tree->run->status != DOPT_OK
                    ? DOPT_FORBIDDEN
                    : dopt_match(&tree->matcher, tree->costs, count, count, cutoff);
        if (bound <= cutoff)
            branch_count = list_branches(tree, count, cutoff - bound, branches);
    }
    tree->done += branch_count ? 0 : share;
    path_node *node = &tree->path[depth];
    *node = (path_node){.end = branch_count, .least = branch_count ? cost + bound : 0};
    while (node->next < node->end && tree->run->status == DOPT_OK) {
        size_t k = node->next++;
        node->row = branches[k].tie, node->place = branches[k].item;
        int64_t most = -(cost + bound + branches[k].key);
        if (depth == 0)
            dopt_driver_bound_score(&tree->driver, most);
        if (most < dopt_driver_threshold(&tree->driver) || dopt_driver_closed(&tree->driver)) {
            tree->done += share / (double)branch_count;
            continue;
        }
        int64_t step = tree->linear_costs[branches[k].tie * n + branches[k].item];
        place(tree, branches[k].tie, branches[k].item, 1);
        visit(tree, depth + 1, cost + step, share / (double)branch_count);
        place(tree, branches[k].tie, branches[k].item, -1);
    }
}

/* Search the whole tree, or in a worker the subtree at the end of the donated path. */
static void explore(void *context)
{
    search *tree = context;
    size_t depth = 0;
    int64_t cost = 0;
    dopt_subproblem subproblem = dopt_subproblem_received(tree->run);
    if (dopt_share_is_worker(tree->run) &&
        !(DOPT_PASS(&subproblem, &depth, 1) && DOPT_PASS(&subproblem, tree->path, ++depth)))
        return;
    for (path_node *node = tree->path; node < tree->path + depth; node++) {
        node->next = node->end;
        cost += tree->linear_costs[node->row * tree->problem->size + node->place];
        place(tree, node->row, node->place, 1);
    }
    visit(tree, depth, cost, 1);
}

static void sort_lines(search *tree, const int64_t *matrix, int64_t sign, uint32_t *order)
{
    size_t n = tree->problem->size;
    for (size_t i = 0; i < n; i++) {
        for (uint32_t j = 0; j < n; j++)
            tree->branches[j] = (dopt_entry){sign * matrix[i * n + j], 0, j};
        dopt_sort(NULL, tree->branches, tree->branches + n, n);
        for (size_t j = 0; j < n; j++)
            order[i * n + j] = tree->branches[j].item;
    }
}

static bool begin(search *tree, dopt_run *run, const dopt_quadratic *problem)
{
    size_t n = problem->size;
    *tree = (search){.run = run, .arena = {.run = run}, .problem = problem};
    dopt_arena *arena = &tree->arena;
    int64_t **vectors[] = {&tree->x, &tree->holder, &tree->rows, &tree->places};
    int64_t **matrices[] = {&tree->linear_costs, &tree->flows, &tree->distances, &tree->costs};
    for (size_t k = 0; k < 4; k++) {
        DOPT_TAKE(arena, *vectors[k], n);
        DOPT_TAKE(arena, *matrices[k], n * n + 1);
    }
    DOPT_TAKE(arena, tree->rising, n * n);
    DOPT_TAKE(arena, tree->falling, n * n);
    DOPT_TAKE(arena, tree->path, n + 1);
    DOPT_TAKE(arena, tree->branches, (n + 2) * n);
    if (!dopt_matcher_init(&tree->matcher, arena, n))
        return false;
    for (size_t i = 0; i < n; i++) {
        tree->x[i] = tree->holder[i] = DOPT_UNMATCHED;
        for (size_t j = 0; j < n; j++)
            tree->linear_costs[i * n + j] = problem->flow[i * n + i] * problem->distance[j * n + j];
    }
    sort_lines(tree, problem->flow, 1, tree->rising);
    sort_lines(tree, problem->distance, -1, tree->falling);
    return true;
}

static void solve(void *context)
{
    search *tree = context;
    const dopt_quadratic *problem = tree->problem;
    tree->uses_tabu = !problem->allowed && !dopt_share_is_worker(tree->run);
    if (tree->uses_tabu) {
        if (!dopt_tabu_init(&tree->tabu, &tree->arena, problem))
            return;
        dopt_tabu_search(&tree->tabu, (int64_t)dopt_fmin(pow((double)problem->size, 3), 4000));
    }
    explore(tree);
}

static void prepare_ranking(void *context, dopt_window_hints *hints)
{
    search *tree = context;
    const dopt_quadratic *problem = tree->problem;
    size_t n = problem->size;
    assert(hints->optimum == -dopt_quadratic_cost(problem, tree->driver.request->optimum));
    int64_t flows = 0, farthest = 0;
    for (size_t cell = 0; cell < n * n; cell++) {
        flows += dopt_abs(problem->flow[cell]);
        farthest = dopt_max(farthest, dopt_abs(problem->distance[cell]));
    }
    int64_t bound = dopt_match(&tree->matcher, tree->costs, fill_costs(tree), n, INT64_MAX);
    hints->worst = -flows * farthest;
    hints->gap = dopt_fmax((double)(-hints->optimum - bound), 0);
    hints->first_width = hints->gap / 16;
    hints->start_wide = true;
}

void dopt_quadratic_search(dopt_run *run, const dopt_quadratic *problem,
                           const dopt_request *request, dopt_quadratic_counters *counters)
{
    search tree;
    if (begin(&tree, run, problem)) {
        tree.driver = (dopt_driver){.request = request,
                                    .search = explore,
                                    .solve = solve,
                                    .prepare_ranking = prepare_ranking,
                                    .context = &tree,
                                    .length = problem->size,
                                    .largest = (int64_t)problem->size - 1};
        dopt_driver_run(&tree.driver, &tree.arena);
    }
    counters->nodes += tree.nodes;
    counters->swaps += tree.tabu.swaps;
    dopt_arena_release(&tree.arena);
}
