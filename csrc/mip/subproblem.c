/* A parcel holds the root's model and bounds, what branching has learnt, and some open nodes. */
#include "base/memory.h"
#include "mip/search.h"

static bool pass_rows(dopt_subproblem *parcel, dopt_linear *linear)
{
    dopt_sparse *rows = &linear->rows;
    size_t count = rows->count;
    if (!DOPT_PASS(parcel, &count, 1) ||
        !DOPT_RESERVE(parcel->run, linear->sides, linear->side_room, count + 1))
        return false;
    for (size_t row = 0; row < count; row++) {
        size_t length = parcel->packing ? dopt_sparse_length(rows, row) : 0;
        if (!DOPT_PASS(parcel, &length, 1) ||
            (!parcel->packing && !dopt_sparse_open(parcel->run, rows, length)) ||
            (length && !DOPT_PASS(parcel, rows->terms + rows->starts[row], length)))
            return false;
        if (!parcel->packing) {
            rows->size += length;
            dopt_sparse_close(rows);
        }
    }
    return DOPT_PASS(parcel, linear->sides, count) &&
           (parcel->packing || dopt_linear_index(linear));
}

static bool pass_indicators(dopt_mip_search *search, dopt_subproblem *parcel)
{
    const dopt_model *loaded = search->goal->loaded;
    search->model.big = loaded->big;
    search->model.big_rows = loaded->big_rows;
    return !loaded->big_rows || ((parcel->packing || dopt_indicators_init(search)) &&
                                 DOPT_PASS(parcel, search->indicators, loaded->big_rows));
}

bool dopt_mip_search_pass_model(dopt_mip_search *search, dopt_subproblem *parcel)
{
    dopt_model *model = &search->model;
    dopt_linear *linear = &model->linear;
    const dopt_mip *mip = search->goal->mip;
    size_t n = linear->count;
    return DOPT_PASS(parcel, &n, 1) &&
           (parcel->packing || dopt_model_init(parcel->run, model, mip, n)) &&
           DOPT_PASS(parcel, linear->cost, n) && DOPT_PASS(parcel, linear->lower, n) &&
           DOPT_PASS(parcel, linear->upper, n) && DOPT_PASS(parcel, linear->integer, n) &&
           DOPT_PASS(parcel, &linear->offset, 1) && DOPT_PASS(parcel, &model->cost_unit, 1) &&
           DOPT_PASS(parcel, model->origin, n) && DOPT_PASS(parcel, model->scale, n) &&
           DOPT_PASS(parcel, model->base, mip->variables) &&
           DOPT_PASS(parcel, &model->residue, 1) && DOPT_PASS(parcel, &model->spacing, 1) &&
           pass_rows(parcel, linear) && pass_indicators(search, parcel);
}

bool dopt_mip_search_pass_tree(dopt_mip_search *search, dopt_subproblem *parcel)
{
    size_t n = search->lp.n;
    void *node = dopt_alloc(parcel->run, search->node_size, 1);
    bool passed =
        node && DOPT_PASS(parcel, search->root_lower, n) &&
        DOPT_PASS(parcel, search->root_upper, n) && DOPT_PASS(parcel, search->root_penalties, n) &&
        DOPT_PASS(parcel, search->root_values, n) && DOPT_PASS(parcel, &search->root_bound, 1) &&
        DOPT_PASS(parcel, &search->root_threshold, 1) && DOPT_PASS(parcel, search->history, n) &&
        DOPT_PASS(parcel, &search->overall, 1) && DOPT_PASS(parcel, &search->promise, 1) &&
        DOPT_PASS(parcel, &search->freedom, 1) && DOPT_PASS(parcel, &search->dive_calls, 1) &&
        DOPT_PASS(parcel, &search->dive_gains, 1) && DOPT_PASS(parcel, &search->goal->floor, 1) &&
        dopt_subproblem_pass_nodes(parcel, &search->pool, node);
    dopt_free(parcel->run, node);
    return passed;
}

void dopt_mip_search_give(dopt_mip_search *search)
{
    dopt_mip_context *goal = search->goal;
    while (!search->level && !search->endless && dopt_share_is_wanted(goal->run) &&
           search->stacked + search->pool.open.count > (goal->run->share->wanted_all ? 0 : 1) &&
           dopt_nodes_shelve(search) && search->pool.open.count) {
        int64_t bound = dopt_model_score_bound(&search->model, dopt_nodes_bound(search));
        dopt_subproblem parcel = dopt_subproblem_to_donate(goal->run);
        if (dopt_mip_search_pass_model(search, &parcel))
            dopt_mip_search_pass_tree(search, &parcel);
        search->gave = dopt_subproblem_donate(&parcel, bound, *goal->threshold);
    }
}
