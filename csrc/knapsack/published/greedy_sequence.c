/* A node fixes some items, and its plan adds the others greedily in their given order. The node of
 * the best bound yields its plan, and is replaced by nodes that cover the rest of its plans. */
#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/node_pool.h"
#include "knapsack/published/packing.h"

typedef struct {
    dopt_packing packing, plan;
    dopt_node_pool pool; /* of fixings */
    uint32_t *orders;
    uint8_t *fixings;
} sequence;

static bool add_node(sequence *search)
{
    dopt_run *run = search->packing.run;
    int64_t bound = dopt_packing_bound(&search->packing, search->orders, search->fixings);
    return (bound < run->search->target ||
            dopt_node_pool_push(run, &search->pool, -bound, search->fixings)) &&
           run->status == DOPT_OK;
}

/* Psi 1: agree with the plan up to an item that it added, and leave that one out. */
static bool branch_on_added(sequence *search)
{
    for (size_t item = 0; item < search->packing.program->variables; item++) {
        if (search->fixings[item] != DOPT_FREE)
            continue;
        search->fixings[item] = DOPT_OUT;
        if (!search->plan.x[item])
            continue;
        if (!add_node(search))
            return false;
        search->fixings[item] = DOPT_IN;
        dopt_packing_flip(&search->packing, item);
    }
    return true;
}

/* Psi 2: take an item that the plan left out, and none of those before it. The plan's own subsets
 * are skipped. */
static bool branch_on_omitted(sequence *search)
{
    for (size_t item = 0; item < search->packing.program->variables; item++) {
        if (search->fixings[item] != DOPT_FREE || search->plan.x[item])
            continue;
        if (dopt_packing_fits(&search->packing, item)) {
            search->fixings[item] = DOPT_IN;
            dopt_packing_flip(&search->packing, item);
            if (!add_node(search))
                return false;
            dopt_packing_flip(&search->packing, item);
        }
        search->fixings[item] = DOPT_OUT;
    }
    return true;
}

void dopt_greedy_sequence(dopt_run *run, const dopt_dense_program *program, bool skip_subsets,
                          double delta, int64_t *x, dopt_iteration_counters *counters)
{
    size_t items = program->variables;
    sequence search = {.orders = dopt_sort_by_rows(run, program),
                       .fixings = dopt_alloc(run, items, 1)};
    dopt_node_pool_init(&search.pool, items);
    dopt_packing_init(run, &search.packing, program);
    dopt_packing_init(run, &search.plan, program);
    bool going =
        run->status == DOPT_OK && memset(search.fixings, DOPT_FREE, items) && add_node(&search);
    while (going) {
        counters->peak_nodes = dopt_max(counters->peak_nodes, (int64_t)search.pool.open.count);
        int64_t bound = search.pool.open.count ? -search.pool.open.entries[0].key : DOPT_NO_SCORE;
        dopt_run_tighten_pruned(run, bound);
        if (dopt_run_closed(run) || (double)(run->search->bound - run->search->incumbent) <=
                                        delta * (double)run->search->bound)
            break;
        dopt_node_pool_pop(&search.pool, search.fixings);
        counters->iterations++;
        dopt_packing_set(&search.packing, search.fixings);
        dopt_packing_set(&search.plan, search.fixings);
        for (size_t item = 0; item < items; item++)
            if (search.fixings[item] == DOPT_FREE && dopt_packing_fits(&search.plan, item))
                dopt_packing_flip(&search.plan, item);
        dopt_packing_offer(&search.plan, x, counters);
        going = (skip_subsets ? branch_on_omitted(&search) : branch_on_added(&search)) &&
                dopt_run_tick(run, items * program->rows);
    }
    dopt_node_pool_release(run, &search.pool);
    dopt_packing_release(&search.packing);
    dopt_packing_release(&search.plan);
    dopt_free(run, search.orders);
    dopt_free(run, search.fixings);
}
