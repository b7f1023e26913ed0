/* Large neighbourhood search: fix most columns, and solve the rest as a sub-MIP. The columns to fix
 * first are those where the relaxation agrees with the incumbent (RINS; Danna, Rothberg and Le
 * Pape, 2005), or without one, where it is integral (RENS; Berthold, 2014). In turns with that, it
 * frees the columns that are near one another in the matrix.
 *
 * The share that stays free shrinks when a sub-MIP runs out of work, and grows when one ends
 * without a better plan. */
#include "base/random.h"
#include "base/sort.h"
#include "mip/heuristics/heuristics.h"

/* Give the columns falling keys in the order of a breadth-first search from a random one that the
 * relaxation would change. Short rows are crossed always, and long ones only in part. */
static void spread_keys(dopt_mip_search *search, double *keys, size_t first)
{
    const dopt_linear *linear = &search->model.linear;
    uint64_t *random = &search->context->random;
    dopt_entry *queue = search->entries;
    size_t count = 1;
    memset(keys, 0, linear->count * sizeof *keys);
    queue[0].item = (uint32_t)first;
    keys[first] = 1;
    for (size_t k = 0; k < count; k++)
        DOPT_EACH (use, &linear->columns, queue[k].item) {
            size_t length = dopt_sparse_length(&linear->rows, use->index);
            const dopt_term *terms = linear->rows.terms + linear->rows.starts[use->index];
            size_t start = dopt_random_below(random, length);
            for (size_t i = 0; i < length && i < 8 && use->index < search->model_rows; i++) {
                uint32_t j = terms[(start + i) % length].index;
                if (keys[j] == 0)
                    keys[j] = 1 / (double)(count + 1), queue[count++].item = j;
            }
        }
    search->extra_work += 20 * (int64_t)linear->rows.size;
}

/* Order the open integer columns, those to fix first, and write their values. */
static size_t order_columns(dopt_mip_search *search, bool by_distance, double *values)
{
    dopt_mip_context *context = search->context;
    const dopt_dual *lp = &search->lp;
    dopt_entry *order = search->entries;
    size_t count = 0;
    if (by_distance)
        spread_keys(
            search, values,
            search->fractional[dopt_random_below(&context->random, search->fractional_count)]);
    for (uint32_t j = 0; j < lp->n; j++) {
        double value =
            context->best ? context->best[search->model.origin[j]] : floor(lp->x[j] + 0.5);
        double chance = dopt_random_unit(&context->random), moved = fabs(value - lp->x[j]);
        double key = by_distance ? values[j] + 1e-9 * chance
                     : moved > DOPT_INTEGRALITY
                         ? (context->best ? chance : moved)
                         : -chance * (1e-3 + fabs(search->root_reduced[j]) + fabs(lp->reduced[j]));
        values[j] = value;
        if (lp->linear->integer[j] && search->root_lower[j] < search->root_upper[j] &&
            value >= search->root_lower[j] && value <= search->root_upper[j])
            order[count++] = (dopt_entry){dopt_key_of(key), 0, j};
    }
    dopt_sort(NULL, order, order + count, count);
    return count;
}

void dopt_neighbourhood_search(dopt_mip_search *search, int64_t work)
{
    dopt_mip_context *context = search->context;
    size_t n = search->lp.n;
    bool by_distance = context->best && search->neighbourhoods++ % 3 == 2;
    double *lower = search->values + n, *upper = lower + n;
    double *free_share = &search->free_shares[by_distance];
    size_t count = order_columns(search, by_distance, search->values);
    memcpy(lower, search->root_lower, n * sizeof *lower);
    memcpy(upper, search->root_upper, n * sizeof *upper);
    for (size_t k = 0; (double)k < (1 - *free_share) * (double)count; k++) {
        dopt_entry entry = search->entries[k];
        if (context->best || entry.key < 0)
            lower[entry.item] = upper[entry.item] = search->values[entry.item];
    }
    int64_t before = context->work, threshold = *context->threshold;
    dopt_mip_search_model(context, &search->model, lower, upper, search->level + 1, work,
                          search->has_known_plan &&
                              dopt_known_plan_is_within(&search->model, lower, upper));
    int64_t spent = context->work - before;
    context->work = before;
    search->extra_work += spent + 30 * (int64_t)n;
    if (spent >= work)
        *free_share *= 0.75;
    else if (*context->threshold == threshold)
        *free_share = dopt_fmin(*free_share * (4 * spent < work ? 1.3 : 1.1), 0.8);
}
