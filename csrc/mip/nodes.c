/* The open nodes. Each is stored whole: a dopt_node, the bounds of the wide columns, and a byte per
 * variable for its place in the basis and, if binary, its fixing. */
#include "base/arithmetic.h"
#include "mip/search.h"

enum { STATE = 3, FIXED_LOW = 4, FIXED_HIGH = 8 };

#define DEPTH_BITS 12
/* A plunge may stray this far from the best bound towards the cutoff. */
#define PLUNGE_SHARE 0.3

bool dopt_nodes_init(dopt_mip_search *search)
{
    const dopt_linear *linear = &search->model.linear;
    if (!DOPT_TAKE(&search->arena, search->general, linear->count))
        return false;
    for (uint32_t j = 0; j < linear->count; j++) {
        if (linear->integer[j] && linear->upper[j] - linear->lower[j] > 1)
            search->general[search->general_count++] = j;
        search->infinite_range |=
            linear->integer[j] && linear->upper[j] - linear->lower[j] == HUGE_VAL;
    }
    size_t bytes = 2 * search->general_count * sizeof(double) + search->lp.n + search->lp.m;
    search->node_size = sizeof(dopt_node) + (bytes + 7) / 8 * 8;
    dopt_node_pool_init(&search->pool, search->node_size);
    return dopt_grow(search->context->run, &search->stack, &search->stack_room, 1,
                     search->node_size);
}

static dopt_node *stacked(const dopt_mip_search *search, size_t index)
{
    return (dopt_node *)(void *)(search->stack + index * search->node_size);
}

bool dopt_nodes_push(dopt_mip_search *search, dopt_node node, double lower, double upper)
{
    dopt_dual *lp = &search->lp;
    const dopt_linear *linear = lp->linear;
    if (search->stacked == search->stack_room &&
        !dopt_grow(lp->run, &search->stack, &search->stack_room, search->stacked + 1,
                   search->node_size))
        return false;
    dopt_node *record = stacked(search, search->stacked++);
    double *bounds = (double *)(void *)(record + 1);
    uint8_t *restrict bytes = (uint8_t *)(bounds + 2 * search->general_count);
    double kept[2] = {lp->lower[node.column], lp->upper[node.column]};
    lp->lower[node.column] = lower, lp->upper[node.column] = upper;
    *record = node;
    for (size_t k = 0; k < search->general_count; k++) {
        bounds[2 * k] = lp->lower[search->general[k]];
        bounds[2 * k + 1] = lp->upper[search->general[k]];
    }
    memcpy(bytes, lp->state, lp->n + lp->m);
    for (size_t j = 0, n = lp->n; j < n; j++)
        bytes[j] |= (uint8_t)((lp->upper[j] == linear->lower[j] ? FIXED_LOW : 0) |
                              (lp->lower[j] == linear->upper[j] ? FIXED_HIGH : 0));
    lp->lower[node.column] = kept[0], lp->upper[node.column] = kept[1];
    lp->work += (int64_t)lp->n;
    return dopt_run_tick(lp->run, lp->n);
}

/* Returns false if the root's bounds now leave nothing of the node. */
static bool load(dopt_mip_search *search, const dopt_node *record)
{
    dopt_dual *lp = &search->lp;
    const dopt_linear *linear = lp->linear;
    const double *bounds = (const double *)(const void *)(record + 1);
    const uint8_t *bytes = (const uint8_t *)(bounds + 2 * search->general_count);
    bool empty = false;
    dopt_domain_undo(&search->domain, search->domain.changes);
    search->domain.changes = 0;
    search->node = *record;
    for (size_t j = 0; j < lp->n; j++) {
        lp->lower[j] = bytes[j] & FIXED_HIGH ? linear->upper[j] : search->root_lower[j];
        lp->upper[j] = bytes[j] & FIXED_LOW ? linear->lower[j] : search->root_upper[j];
        empty |= lp->lower[j] > lp->upper[j];
    }
    for (size_t k = 0; k < search->general_count; k++) {
        size_t j = search->general[k];
        lp->lower[j] = dopt_fmax(lp->lower[j], bounds[2 * k]);
        lp->upper[j] = dopt_fmin(lp->upper[j], bounds[2 * k + 1]);
        empty |= lp->lower[j] > lp->upper[j];
    }
    lp->work += 2 * (int64_t)lp->n;
    if (empty)
        return false;
    if (record->distance > 0)
        dopt_domain_enqueue_rows(&search->domain, record->column);
    else
        dopt_domain_enqueue_all(&search->domain);
    if (!dopt_domain_propagate(&search->domain))
        return false;
    for (size_t j = 0; j < lp->n + lp->m; j++)
        lp->state[j] = bytes[j] & STATE;
    return dopt_dual_reload(lp);
}

/* By bound, as far as the scores can tell bounds apart; then the deepest first, unless a branch
 * might never end. The key is never above the bound. */
static int64_t key_of(const dopt_mip_search *search, const dopt_node *node)
{
    int64_t score = dopt_model_score_bound(&search->model, node->bound), levels = 1 << DEPTH_BITS;
    double bound = node->bound;
    if (!dopt_model_is_floating(&search->model) && dopt_abs(score) < INT64_C(1) << 52)
        bound = -(double)score / search->model.cost_unit;
    int64_t depth = dopt_min(node->depth, levels - 1);
    return (dopt_floor_div(dopt_key_of(dopt_fmax(bound, -1e300)), levels) - 1) * levels +
           (search->infinite_range ? depth : levels - 1 - depth);
}

static double pool_bound(const dopt_mip_search *search)
{
    if (!search->pool.open.count)
        return HUGE_VAL;
    double bound = dopt_number_of(search->pool.open.entries[0].key);
    return bound > -1e300 ? bound : -HUGE_VAL;
}

double dopt_nodes_bound(const dopt_mip_search *search)
{
    double bound = pool_bound(search);
    for (size_t k = 0; k < search->stacked; k++)
        bound = dopt_fmin(bound, stacked(search, k)->bound);
    return bound;
}

bool dopt_nodes_is_promising(const dopt_mip_search *search, double bound)
{
    const dopt_run *run = search->context->run;
    double best = dopt_nodes_bound(search), cutoff = dopt_mip_search_cutoff(search);
    if (search->infinite_range && search->plunged > 100 + 2 * search->lp.n)
        return false;
    /* Depth first needs no more memory. */
    if (run->live_bytes > run->byte_limit / 2)
        return true;
    if (cutoff == HUGE_VAL)
        return search->plunged < 200 + search->lp.n;
    return bound <= best + PLUNGE_SHARE * (cutoff - best) + 1e-6 * fabs(best);
}

bool dopt_nodes_end_plunge(dopt_mip_search *search)
{
    double cutoff = dopt_mip_search_cutoff(search);
    for (; search->stacked; search->stacked--) {
        const dopt_node *node = stacked(search, search->stacked - 1);
        if (node->bound <= cutoff &&
            !dopt_node_pool_push(search->context->run, &search->pool, key_of(search, node), node))
            return false;
    }
    return true;
}

bool dopt_nodes_next(dopt_mip_search *search)
{
    dopt_run *run = search->context->run;
    while (dopt_run_tick(run, search->node_size)) {
        double cutoff = dopt_mip_search_cutoff(search);
        if (search->root_threshold != *search->context->threshold)
            dopt_fix_by_root_reduced_cost(search);
        while (search->stacked && stacked(search, search->stacked - 1)->bound > cutoff)
            search->stacked--;
        if (!search->stacked ||
            !dopt_nodes_is_promising(search, stacked(search, search->stacked - 1)->bound)) {
            if (!dopt_nodes_end_plunge(search) || !search->pool.open.count ||
                pool_bound(search) > cutoff)
                return false;
            dopt_node_pool_pop(&search->pool, stacked(search, search->stacked++));
            search->plunged = 0;
        }
        const dopt_node *node = stacked(search, --search->stacked);
        if (node->bound <= cutoff && load(search, node))
            return true;
    }
    return false;
}
