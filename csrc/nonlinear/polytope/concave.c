#include "nonlinear/polytope/concave.h"

#include <assert.h>

#include "base/arithmetic.h"
#include "base/floating.h"
#include "base/node_pool.h"

#define ROUNDING 1e-13

typedef struct {
    dopt_run *run;
    dopt_walk *walk;
    const dopt_curves *curves;
    const double *box;
    size_t count;
    dopt_driver driver;
    int64_t *nodes;

    /* The current node, as one block for the pool: its box, and the columns in which its vertices
     * must be 0 or positive. */
    double *low, *high;
    int64_t *zeros, *positive;
    size_t words;

    double *bases, *slopes, *x, *errors;
    int64_t *plan;
    dopt_plan_set offered;
} search;

static double value_at(search *tree, size_t j, double x)
{
    return dopt_curve_value(tree->run, tree->curves, j, x);
}

/* Set the chords across the box. Returns the sum of their constants, less what rounding could add
 * to a bound. */
static double draw_chords(search *tree)
{
    double total = 0;
    for (size_t j = 0; j < tree->count; j++) {
        double low = tree->low[j], high = tree->high[j];
        dopt_line line =
            dopt_line_through(low, value_at(tree, j, low), high, value_at(tree, j, high));
        tree->bases[j] = line.base, tree->slopes[j] = line.slope;
        total += line.base - ROUNDING * (fabs(line.base) + fabs(line.slope * low));
    }
    return total;
}

/* A walk by way of very distant vertices can lose a small side, and end outside the polytope. */
static bool is_inside(const search *tree)
{
    const dopt_polytope *polytope = tree->walk->tableau.polytope;
    for (size_t i = 0; i < polytope->rows; i++) {
        double excess = -polytope->sides[i], size = fabs(excess);
        for (size_t j = 0; j < tree->count; j++) {
            double entry = polytope->matrix[i * polytope->columns + j] / polytope->unit[j];
            excess += entry * (tree->x[j] - polytope->origin[j]);
            size += fabs(entry) * (fabs(tree->x[j]) + fabs(polytope->origin[j]));
        }
        if (excess > 1e-6 * size)
            return false;
    }
    return true;
}

/* Offer the vertex unless that has been done. Returns its cost. */
static double offer(search *tree)
{
    double cost = 0;
    for (size_t j = 0; j < tree->count; j++) {
        double x = tree->x[j], value = value_at(tree, j, x);
        double error = value - (tree->bases[j] + tree->slopes[j] * x);
        bool inside = tree->low[j] < x && x < tree->high[j];
        tree->errors[j] = inside ? error - ROUNDING * (fabs(value) + fabs(tree->bases[j])) : 0;
        cost += value;
    }
    memcpy(tree->plan, tree->x, tree->count * sizeof *tree->x);
    if (!dopt_driver_ranks(&tree->driver) ||
        (cost <= dopt_driver_cutoff(&tree->driver) && is_inside(tree) &&
         dopt_plan_set_add(tree->run, &tree->offered, tree->walk->marks)))
        dopt_driver_offer(&tree->driver, tree->plan, cost);
    return cost;
}

/* Split the box at the vertex, in the variable whose chord is furthest below its curve. Returns
 * false if every chord is exact there. */
static bool branch(search *tree, dopt_node_pool *pool, double bound)
{
    size_t j = 0;
    for (size_t k = 1; k < tree->count; k++)
        j = tree->errors[k] > tree->errors[j] ? k : j;
    if (!tree->count || !(tree->errors[j] > 0))
        return false;
    /* A curve that is straight but for a jump at its start needs only one chord beyond it. */
    double low = tree->low[j], high = tree->high[j], x = tree->x[j], near = low + (x - low) / 16;
    dopt_line line =
        dopt_line_through(near, value_at(tree, j, near), high, value_at(tree, j, high));
    if (near > low && value_at(tree, j, x) - (line.base + line.slope * x) < 1e-9 * tree->errors[j])
        x = near;
    assert(low < x && x < high);
    tree->high[j] = x;
    dopt_node_pool_push(tree->run, pool, dopt_key_of(bound), tree->low);
    tree->low[j] = x, tree->high[j] = high;
    dopt_node_pool_push(tree->run, pool, dopt_key_of(bound), tree->low);
    return true;
}

/* Lawler's partition of the other vertices: each new node is 0 in one column of this vertex's
 * support, and positive in those before it. */
static void partition_faces(search *tree, dopt_node_pool *pool, double bound)
{
    const dopt_polytope *polytope = tree->walk->tableau.polytope;
    for (size_t j = 0; j < polytope->columns; j++) {
        if (!dopt_marked(tree->walk->marks, j) || dopt_marked(tree->positive, j) ||
            polytope->free[j])
            continue;
        dopt_mark_flip(tree->zeros, (int64_t)j);
        dopt_node_pool_push(tree->run, pool, dopt_key_of(bound), tree->low);
        dopt_mark_flip(tree->zeros, (int64_t)j);
        dopt_mark_flip(tree->positive, (int64_t)j);
    }
}

static void process(search *tree, dopt_node_pool *pool, double bound)
{
    double base = draw_chords(tree);
    double linear = dopt_walk_face(tree->walk, tree->slopes, tree->zeros, tree->x);
    ++*tree->nodes;
    if (linear == HUGE_VAL)
        return;
    bound = dopt_fmax(bound, base + linear - ROUNDING * fabs(linear));
    if (bound > dopt_driver_cutoff(&tree->driver))
        return;
    double cost = offer(tree), cutoff = dopt_driver_cutoff(&tree->driver);
    /* Without an error to branch on, nothing in the box beats the vertex, but for rounding. */
    if (bound <= cutoff && !(cost > cutoff && branch(tree, pool, bound)) &&
        dopt_driver_ranks(&tree->driver))
        partition_faces(tree, pool, bound);
}

static void explore(void *context)
{
    search *tree = context;
    dopt_node_pool pool;
    dopt_node_pool_init(&pool, 2 * (tree->count + tree->words) * sizeof *tree->low);
    tree->offered = (dopt_plan_set){.length = tree->words};
    memset(tree->zeros, 0, 2 * tree->words * sizeof *tree->zeros);
    memcpy(tree->low, tree->box, 2 * tree->count * sizeof *tree->low);
    for (double bound = -HUGE_VAL; bound <= dopt_driver_cutoff(&tree->driver);) {
        dopt_run_prune_by_gap(tree->run, 0.25);
        process(tree, &pool, bound);
        if (tree->run->status != DOPT_OK || !pool.open.count)
            break;
        bound = dopt_number_of(dopt_node_pool_pop(&pool, tree->low));
        dopt_driver_bound(&tree->driver, bound);
    }
    dopt_plan_set_release(tree->run, &tree->offered);
    assert(dopt_node_pool_audit(&pool));
    dopt_node_pool_release(tree->run, &pool);
}

void dopt_polytope_search(dopt_walk *walk, const dopt_curves *curves, const double *box,
                          const dopt_request *request, int64_t *nodes)
{
    size_t n = walk->tableau.polytope->variables;
    dopt_arena arena = {.run = walk->arena.run};
    search tree = {
        .run = arena.run, .walk = walk, .curves = curves, .box = box, .count = n, .nodes = nodes};
    tree.words = dopt_mark_words(walk->tableau.polytope);
    DOPT_TAKE(&arena, tree.low, 2 * (n + tree.words));
    DOPT_TAKE(&arena, tree.bases, n);
    DOPT_TAKE(&arena, tree.slopes, n);
    DOPT_TAKE(&arena, tree.x, n);
    DOPT_TAKE(&arena, tree.errors, n);
    DOPT_TAKE(&arena, tree.plan, n);
    if (!arena.failed) {
        tree.high = tree.low + n;
        tree.zeros = (int64_t *)(tree.high + n), tree.positive = tree.zeros + tree.words;
        tree.driver = (dopt_driver){
            .request = request, .length = n, .largest = -1, .search = explore, .context = &tree};
        for (size_t j = 0; j < n; j++)
            tree.driver.ceiling +=
                dopt_curve_magnitude(tree.run, curves, j, box[j], box[n + j], false);
        /* The next vertex lies a step along an edge away, so narrower windows would be empty. */
        if (dopt_driver_ranks(&tree.driver))
            tree.driver.spread = fabs(dopt_floating_gain(request->score)) / (double)(8 * n + 8);
        dopt_driver_run(&tree.driver, &arena);
    }
    dopt_arena_release(&arena);
}
