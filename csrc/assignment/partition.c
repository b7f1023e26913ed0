/* Depth-first branch and bound with an assignment bound, for graph partitioning.
 *
 * A free vertex's cost in a part is that of its edges to the placed vertices of other parts, plus
 * half that of the cheapest edges to free vertices that it would have to cut. The best assignment
 * of the free vertices to the free places is the bound. Costs are doubled, so that halves are
 * whole. When solving, an iterated local search by swaps improves the incumbent. */
#include <assert.h>

#include "assignment/matching.h"
#include "assignment/permutations.h"
#include "base/random.h"
#include "base/sort.h"

typedef struct {
    dopt_run *run;
    const dopt_partition *problem;
    dopt_driver driver;
    dopt_matcher matcher;
    int64_t *nodes;
    int64_t *x, *room, *plan, *labels;
    int64_t *links;     /* by vertex and part: the weight of its edges to the placed ones there */
    dopt_entry *rising; /* each vertex's edges by weight */
    int64_t *sums, *table;
    size_t *free, *first_place;
    dopt_entry *children;
    int64_t *trial, *trial_links;
    uint64_t random;
} search;

static int64_t weight(const search *tree, size_t v, size_t w)
{
    return tree->problem->weights[v * tree->problem->size + w];
}

static void attach(const search *tree, int64_t *links, size_t v, int64_t part, int64_t sign)
{
    for (size_t w = 0; w < tree->problem->size; w++)
        links[w * tree->problem->parts + (size_t)part] += sign * weight(tree, v, w);
}

/* Parts of equal size are interchangeable, so they are numbered in the order of their first
 * vertices. That makes each partition one plan. */
static void offer(search *tree, const int64_t *x, int64_t cut)
{
    const dopt_partition *problem = tree->problem;
    int64_t *labels = tree->labels, *taken = labels + problem->parts;
    for (size_t p = 0; p < problem->parts; p++)
        labels[p] = -1, taken[p] = 0;
    for (size_t v = 0; v < problem->size; v++) {
        for (int64_t p = 0; labels[x[v]] < 0; p++)
            if (!taken[p] && problem->sizes[p] == problem->sizes[x[v]])
                labels[x[v]] = p, taken[p] = 1;
        tree->plan[v] = labels[x[v]];
    }
    dopt_driver_offer_score(&tree->driver, tree->plan, -cut);
}

static void swap(search *tree, size_t v, size_t w)
{
    int64_t *x = tree->trial, p = x[v], q = x[w];
    attach(tree, tree->trial_links, v, p, -1), attach(tree, tree->trial_links, v, q, 1);
    attach(tree, tree->trial_links, w, q, -1), attach(tree, tree->trial_links, w, p, 1);
    x[v] = q, x[w] = p;
    dopt_run_tick(tree->run, 2 * tree->problem->size);
}

/* Perturb the incumbent by a few random swaps, and then swap for as long as that gains. */
static void try_swaps(search *tree)
{
    assert(tree->run->search->incumbent != DOPT_NO_SCORE);
    size_t n = tree->problem->size, parts = tree->problem->parts;
    int64_t *x = memcpy(tree->trial, tree->run->search->plan, n * sizeof *x), cut = 0;
    int64_t *links = memset(tree->trial_links, 0, n * parts * sizeof *links);
    for (size_t v = 0; v < n; v++)
        attach(tree, links, v, x[v], 1);
    for (size_t shakes = 1 + dopt_random_below(&tree->random, n / 2 + 1); shakes; shakes--) {
        size_t v = dopt_random_below(&tree->random, n);
        swap(tree, v, dopt_random_below(&tree->random, n));
    }
    for (bool gained = true; gained;) {
        gained = false;
        for (size_t v = 0; v < n && dopt_run_tick(tree->run, n) && !tree->run->status; v++)
            for (size_t w = 0; w < v; w++) {
                const int64_t *own = links + v * parts, *other = links + w * parts;
                if (x[v] != x[w] &&
                    own[x[w]] - own[x[v]] + other[x[v]] - other[x[w]] > 2 * weight(tree, v, w))
                    swap(tree, v, w), gained = true;
            }
    }
    for (size_t v = 0; v < n; v++)
        for (size_t w = 0; w < v; w++)
            cut += x[v] != x[w] ? weight(tree, v, w) : 0;
    offer(tree, x, cut);
}

/* Build the doubled costs of the `count` free vertices at the free places, which are as many. */
static void fill_costs(search *tree, size_t count)
{
    size_t n = tree->problem->size, parts = tree->problem->parts, rows = 0;
    for (size_t v = 0; v < n; v++) {
        if (tree->x[v] >= 0)
            continue;
        int64_t placed = 0, *row = tree->table + rows * count;
        const dopt_entry *edge = tree->rising + v * n;
        for (size_t k = 0; k + 1 < count; edge++)
            if (edge->item != v && tree->x[edge->item] < 0)
                tree->sums[k + 1] = tree->sums[k] + edge->key, k++;
        for (size_t p = 0; p < parts; p++)
            placed += tree->links[v * parts + p];
        for (size_t p = 0, place = 0; p < parts; p++) {
            tree->first_place[p] = place;
            for (int64_t k = 0; k < tree->room[p]; k++)
                row[place++] = 2 * (placed - tree->links[v * parts + p]) +
                               tree->sums[count - (size_t)tree->room[p]];
        }
        tree->free[rows++] = v;
    }
    assert(rows == count);
}

/* To break the symmetry, an empty part is not tried if an earlier one of its size is empty too. */
static bool is_open_part(const search *tree, size_t part)
{
    const int64_t *sizes = tree->problem->sizes;
    for (size_t p = 0; p < part && tree->room[part] == sizes[part]; p++)
        if (sizes[p] == sizes[part] && tree->room[p] == sizes[p])
            return false;
    return tree->room[part] > 0;
}

/* List the parts open to a free vertex, by the bound plus their reduced cost, least first. */
static size_t list_parts(const search *tree, size_t row, size_t count, int64_t bound,
                         dopt_entry *children)
{
    const int64_t *costs = tree->table + row * count, *price = tree->matcher.price;
    int64_t own = tree->matcher.column[row];
    size_t found = 0;
    for (size_t p = 0; p < tree->problem->parts; p++) {
        size_t place = tree->first_place[p], k = found;
        if (!is_open_part(tree, p))
            continue;
        int64_t key = bound + costs[place] - price[place] - (costs[own] - price[own]);
        for (found++; k && children[k - 1].key > key; k--)
            children[k] = children[k - 1];
        children[k] = (dopt_entry){key, 0, (uint32_t)p};
    }
    return found;
}

static bool reaches(const search *tree, int64_t doubled)
{
    return tree->run->status == DOPT_OK &&
           dopt_floor_div(-doubled, 2) >= dopt_driver_threshold(&tree->driver);
}

static void visit(search *tree, size_t count, int64_t cut)
{
    size_t n = tree->problem->size, parts = tree->problem->parts, best = 0;
    if (count == 0) {
        offer(tree, tree->x, cut);
        return;
    }
    if (!dopt_driver_ranks(&tree->driver) && (*tree->nodes < 64 || *tree->nodes % 8 == 0 || n > 48))
        try_swaps(tree);
    ++*tree->nodes;
    dopt_run_prune_by_gap(tree->run, 0);
    fill_costs(tree, count);
    dopt_run_tick(tree->run, count * n);
    int64_t bound = dopt_match(&tree->matcher, tree->table, count, count, INT64_MAX) + 2 * cut;
    if (!reaches(tree, bound))
        return;
    if (count == n)
        dopt_driver_bound_score(&tree->driver, dopt_floor_div(-bound, 2));
    /* Branch on the vertex whose reduced costs and edges to free vertices are greatest, since
     * placing it raises the bounds most. */
    dopt_entry *children = tree->children + count * parts;
    double most = -1;
    for (size_t row = 0; row < count; row++) {
        size_t v = tree->free[row], found = list_parts(tree, row, count, bound, children);
        double merit = 0;
        for (size_t k = 0; k < found; k++)
            merit += (double)(children[k].key - bound);
        for (size_t w = 0; w < n; w++)
            merit += tree->x[w] < 0 ? fabs((double)weight(tree, v, w)) : 0;
        if (merit > most)
            most = merit, best = row;
    }
    size_t v = tree->free[best], found = list_parts(tree, best, count, bound, children);
    for (size_t k = 0; k < found && reaches(tree, children[k].key); k++) {
        int64_t part = tree->x[v] = children[k].item, added = 0;
        for (size_t p = 0; p < parts; p++)
            added += (int64_t)p == part ? 0 : tree->links[v * parts + p];
        tree->room[part]--, attach(tree, tree->links, v, part, 1);
        visit(tree, count - 1, cut + added);
        tree->room[part]++, attach(tree, tree->links, v, part, -1);
    }
    tree->x[v] = -1;
}

static void explore(void *context)
{
    search *tree = context;
    visit(tree, tree->problem->size, 0);
}

void dopt_partition_search(dopt_run *run, const dopt_partition *problem,
                           const dopt_request *request, int64_t *nodes)
{
    size_t n = problem->size, parts = problem->parts;
    dopt_arena arena = {.run = run};
    search tree = {.run = run, .problem = problem, .nodes = nodes};
    DOPT_TAKE(&arena, tree.x, n);
    DOPT_TAKE(&arena, tree.plan, n);
    DOPT_TAKE(&arena, tree.trial, n);
    DOPT_TAKE(&arena, tree.free, n);
    DOPT_TAKE(&arena, tree.sums, n + 1);
    DOPT_TAKE(&arena, tree.room, parts);
    DOPT_TAKE(&arena, tree.labels, 2 * parts);
    DOPT_TAKE(&arena, tree.first_place, parts);
    DOPT_TAKE(&arena, tree.links, n * parts);
    DOPT_TAKE(&arena, tree.trial_links, n * parts);
    DOPT_TAKE(&arena, tree.children, (n + 1) * parts);
    DOPT_TAKE(&arena, tree.rising, (n + 1) * n);
    DOPT_TAKE(&arena, tree.table, n * n);
    if (dopt_matcher_init(&tree.matcher, &arena, n)) {
        tree.driver = (dopt_driver){.request = request,
                                    .length = n,
                                    .largest = parts ? (int64_t)parts - 1 : 0,
                                    .whole = true,
                                    .search = explore,
                                    .context = &tree};
        memcpy(tree.room, problem->sizes, parts * sizeof *tree.room);
        for (size_t v = 0; v < n && run->status == DOPT_OK; v++) {
            tree.x[v] = -1;
            for (size_t w = 0; w < n; w++) {
                tree.rising[v * n + w] = (dopt_entry){weight(&tree, v, w), 0, (uint32_t)w};
                tree.driver.ceiling += fabs((double)weight(&tree, v, w));
            }
            dopt_sort(run, tree.rising + v * n, tree.rising + n * n, n);
        }
        dopt_driver_run(&tree.driver, &arena);
    }
    dopt_arena_release(&arena);
}
