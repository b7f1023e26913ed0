/* Donating nodes to other workers. A subproblem holds the root's model and bounds, the pseudocosts
 * and some open nodes. Each `pass` function both packs and unpacks, so the two cannot disagree. */
#include "base/memory.h"
#include "mip/search.h"

static bool pass_rows(dopt_subproblem *subproblem, dopt_linear *linear)
{
    dopt_sparse *rows = &linear->rows;
    size_t count = rows->count;
    if (!DOPT_PASS(subproblem, &count, 1) ||
        !DOPT_RESERVE(subproblem->run, linear->sides, linear->side_room, count + 1))
        return false;
    for (size_t row = 0; row < count; row++) {
        size_t length = subproblem->packing ? dopt_sparse_length(rows, row) : 0;
        if (!DOPT_PASS(subproblem, &length, 1) ||
            (!subproblem->packing && !dopt_sparse_open(subproblem->run, rows, length)) ||
            (length && !DOPT_PASS(subproblem, rows->terms + rows->starts[row], length)))
            return false;
        if (!subproblem->packing) {
            rows->size += length;
            dopt_sparse_close(rows);
        }
    }
    return DOPT_PASS(subproblem, linear->sides, count) &&
           (subproblem->packing || dopt_linear_transpose(linear));
}

static bool pass_postsolve(dopt_subproblem *subproblem, dopt_model *model)
{
    dopt_postsolve *postsolve = &model->postsolve;
    if (!DOPT_PASS(subproblem, &postsolve->count, 1) ||
        !DOPT_PASS(subproblem, &postsolve->term_count, 1))
        return false;
    if (!postsolve->count)
        return true;
    return (subproblem->packing ||
            (DOPT_TAKE(&model->linear.arena, postsolve->substitutions, postsolve->count) &&
             DOPT_TAKE(&model->linear.arena, postsolve->terms, postsolve->term_count))) &&
           DOPT_PASS(subproblem, postsolve->substitutions, postsolve->count) &&
           DOPT_PASS(subproblem, postsolve->terms, postsolve->term_count);
}

static bool pass_indicators(dopt_mip_search *search, dopt_subproblem *subproblem)
{
    const dopt_model *loaded = search->context->loaded;
    search->model.big = loaded->big;
    search->model.big_rows = loaded->big_rows;
    return !loaded->big_rows || ((subproblem->packing || dopt_indicators_init(search)) &&
                                 DOPT_PASS(subproblem, search->indicators, loaded->big_rows));
}

bool dopt_mip_pass_model(dopt_mip_search *search, dopt_subproblem *subproblem)
{
    dopt_model *model = &search->model;
    dopt_linear *linear = &model->linear;
    const dopt_mip *mip = search->context->mip;
    size_t n = linear->count;
    return DOPT_PASS(subproblem, &n, 1) &&
           (subproblem->packing || dopt_model_init(subproblem->run, model, mip, n)) &&
           DOPT_PASS(subproblem, linear->cost, n) && DOPT_PASS(subproblem, linear->lower, n) &&
           DOPT_PASS(subproblem, linear->upper, n) && DOPT_PASS(subproblem, linear->integer, n) &&
           DOPT_PASS(subproblem, &linear->offset, 1) &&
           DOPT_PASS(subproblem, &model->cost_unit, 1) && DOPT_PASS(subproblem, model->origin, n) &&
           DOPT_PASS(subproblem, model->scale, n) &&
           DOPT_PASS(subproblem, model->base, mip->variables) &&
           DOPT_PASS(subproblem, &model->residue, 1) && DOPT_PASS(subproblem, &model->spacing, 1) &&
           DOPT_PASS(subproblem, &model->step, 1) && pass_postsolve(subproblem, model) &&
           pass_rows(subproblem, linear) && pass_indicators(search, subproblem);
}

bool dopt_mip_pass_tree(dopt_mip_search *search, dopt_subproblem *subproblem)
{
    size_t n = search->lp.n;
    void *node = dopt_alloc(subproblem->run, search->node_size, 1);
    bool passed = node && DOPT_PASS(subproblem, search->root_lower, n) &&
                  DOPT_PASS(subproblem, search->root_upper, n) &&
                  DOPT_PASS(subproblem, search->root_reduced, n) &&
                  DOPT_PASS(subproblem, search->root_values, n) &&
                  DOPT_PASS(subproblem, &search->root_bound, 1) &&
                  DOPT_PASS(subproblem, &search->root_threshold, 1) &&
                  DOPT_PASS(subproblem, search->pseudocosts, n) &&
                  DOPT_PASS(subproblem, &search->pooled, 1) &&
                  DOPT_PASS(subproblem, search->free_shares, 2) &&
                  DOPT_PASS(subproblem, &search->context->floor, 1) &&
                  DOPT_PASS(subproblem, &search->context->cautious, 1) &&
                  dopt_subproblem_pass_nodes(subproblem, &search->pool, node);
    search->root_narrowed = true;
    dopt_free(subproblem->run, node);
    return passed;
}

void dopt_nodes_donate(dopt_mip_search *search)
{
    dopt_mip_context *context = search->context;
    while (!search->level && !search->infinite_range && dopt_share_is_wanted(context->run) &&
           search->stacked + search->pool.open.count > (context->run->share->wanted_all ? 0 : 1) &&
           dopt_nodes_end_plunge(search) && search->pool.open.count) {
        int64_t bound = dopt_model_score_bound(&search->model, dopt_nodes_bound(search));
        dopt_subproblem subproblem = dopt_subproblem_to_donate(context->run);
        if (dopt_mip_pass_model(search, &subproblem))
            dopt_mip_pass_tree(search, &subproblem);
        search->donated = dopt_subproblem_donate(&subproblem, bound, *context->threshold);
    }
}
