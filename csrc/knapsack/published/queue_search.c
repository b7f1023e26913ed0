/* A node at depth d has fixed the first d items of the queue. Its children take the next item, if
 * that fits, and leave it out. A plan counts once all its items are fixed. */
#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/node_pool.h"
#include "knapsack/published/packing.h"
#include "lp/dense/simplex.h"

typedef struct {
    int64_t bound;
    size_t depth;
    uint8_t fixings[];
} node;

typedef struct {
    const int64_t *queue;
    bool full_lp, depth_first;
    dopt_packing packing;
    dopt_node_pool pool;
    node *current;
    uint32_t *orders;
    dopt_simplex simplex;
    dopt_lp root, parent, child;
} searcher;

/* Set `to` to the current node's relaxation, given that of its ancestor at depth `fixed`. */
static bool relax(searcher *search, dopt_lp *to, const dopt_lp *from, size_t fixed)
{
    if (!dopt_lp_copy(&search->simplex, to, from))
        return false;
    for (; fixed < search->current->depth; fixed++) {
        size_t item = (size_t)search->queue[fixed];
        double value = search->current->fixings[item] == DOPT_IN;
        dopt_lp_restrict(&search->simplex, to, search->simplex.width + item, value, value);
    }
    dopt_lp_solve(&search->simplex, to, -HUGE_VAL);
    return true;
}

/* Bound the current node, which the packing matches, and keep it if it can beat the incumbent. */
static bool add_node(searcher *search, int64_t *x, dopt_iteration_counters *counters)
{
    dopt_run *run = search->packing.run;
    node *at = search->current;
    if (at->depth == search->packing.program->variables) {
        dopt_packing_offer(&search->packing, x, counters);
        return true;
    }
    if (search->full_lp &&
        !relax(search, &search->child, at->depth ? &search->parent : &search->root,
               at->depth ? at->depth - 1 : 0))
        return false;
    at->bound = search->full_lp ? dopt_lp_score_bound(&search->simplex, &search->child)
                                : dopt_packing_bound(&search->packing, search->orders, at->fixings);
    int64_t key = search->depth_first ? -(int64_t)at->depth : -at->bound;
    return at->bound < run->search->target || dopt_node_pool_push(run, &search->pool, key, at);
}

static bool branch(searcher *search, int64_t *x, dopt_iteration_counters *counters)
{
    node *at = search->current;
    dopt_packing_set(&search->packing, at->fixings);
    if (search->full_lp && !relax(search, &search->parent, &search->root, 0))
        return false;
    size_t item = (size_t)search->queue[at->depth++];
    if (dopt_packing_fits(&search->packing, item)) {
        at->fixings[item] = DOPT_IN;
        dopt_packing_flip(&search->packing, item);
        if (!add_node(search, x, counters))
            return false;
        dopt_packing_flip(&search->packing, item);
    }
    at->fixings[item] = DOPT_OUT;
    return add_node(search, x, counters);
}

void dopt_queue_search(dopt_run *run, const dopt_dense_program *program, const int64_t *queue,
                       bool full_lp, bool depth_first, int64_t *x,
                       dopt_iteration_counters *counters)
{
    size_t items = program->variables;
    searcher search = {.queue = queue,
                       .full_lp = full_lp,
                       .depth_first = depth_first,
                       .current = dopt_alloc_zeros(run, 1, sizeof(node) + items),
                       .simplex.run = run};
    dopt_node_pool_init(&search.pool, sizeof(node) + items);
    dopt_packing_init(run, &search.packing, program);
    if (!full_lp)
        search.orders = dopt_sort_by_rows(run, program);
    else if (dopt_simplex_init(run, &search.simplex, program, &search.root))
        dopt_lp_solve(&search.simplex, &search.root, -HUGE_VAL);
    bool going = run->status == DOPT_OK && memset(search.current->fixings, DOPT_FREE, items) &&
                 add_node(&search, x, counters);
    while (going && search.pool.open.count && dopt_run_tick(run, 16 + items * program->rows)) {
        counters->peak_nodes = dopt_max(counters->peak_nodes, (int64_t)search.pool.open.count);
        dopt_node_pool_pop(&search.pool, search.current);
        if (!depth_first || search.current->depth == 0)
            dopt_run_tighten_pruned(run, search.current->bound);
        if (dopt_run_closed(run))
            break;
        if (search.current->bound >= run->search->target) {
            counters->iterations++;
            going = branch(&search, x, counters);
        }
    }
    if (run->status == DOPT_OK)
        dopt_run_close(run);
    dopt_lp_release(&search.simplex, &search.root);
    dopt_lp_release(&search.simplex, &search.parent);
    dopt_lp_release(&search.simplex, &search.child);
    dopt_simplex_release(&search.simplex);
    dopt_node_pool_release(run, &search.pool);
    dopt_packing_release(&search.packing);
    dopt_free(run, search.orders);
    dopt_free(run, search.current);
}
