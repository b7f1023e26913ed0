/* The dynamic program within one sector. It decides one stage at a time, and drops a state if a
 * state no heavier dominates it or if the bound sets rule it out.
 *
 * Every state that survives is also completed greedily, in the direction that came nearest to
 * pruning it. That fills the front early. After the last stage the states are complete plans, so
 * the same step adds them to the front. */
#include <assert.h>

#include "base/arithmetic.h"
#include "base/plan_tree.h"
#include "base/sort.h"
#include "pareto/completion.h"
#include "pareto/front.h"

typedef struct {
    int64_t weight;
    uint32_t node, hint; /* its options in the plan tree, and its leaf in the bound sets */
    int64_t values[];
} state;

typedef struct {
    unsigned char *states;
    size_t count, room;
} layer;

typedef struct {
    dopt_run *run;
    dopt_arena arena;
    const dopt_stages *problem;
    size_t q, state_size; /* q is the number of objectives */
    int64_t high;

    dopt_bound_sets sets;
    dopt_completion completion;
    dopt_archive lighter; /* the states of a layer that are no heavier than the current one */
    dopt_plan_tree tree;
    layer last, next;
    dopt_entry *candidates, *order;
    size_t candidate_room;
    int64_t *defaults; /* by stage: the option that the plan tree does not record */
    int64_t *point;
    double *bounds, *root_bounds;
} front_search;

static state *state_at(const front_search *search, const layer *states, size_t index)
{
    return (state *)(void *)(states->states + index * search->state_size);
}

/* Add a state's greedy completion to the front, unless it is too light or the front covers it.
 * The state's latest choice, `option` at `stage`, is not yet in the plan tree. */
static void complete(front_search *search, const state *from, size_t direction, size_t stage,
                     int64_t option)
{
    const int64_t *rest = dopt_completion_greedy(&search->completion, direction);
    for (size_t k = 0; k < search->q; k++)
        search->point[k] = from->values[k] + rest[1 + k];
    if (from->weight + rest[0] < search->problem->low ||
        dopt_archive_covers(search->sets.front, search->point))
        return;
    int64_t *x = dopt_bound_sets_add(&search->sets, search->point);
    if (!x)
        return;
    memcpy(x, search->defaults, search->problem->count * sizeof *x);
    dopt_plan_tree_write(&search->tree, from->node, x);
    dopt_completion_write(&search->completion, direction, x);
    if (stage < search->problem->count)
        x[stage] = option;
    dopt_run_tick(search->run, 2 * search->problem->count);
}

/* List, by weight, every pair of a state and an option that can still be completed within the
 * limits. An entry holds the weight as `key`, the option as `tie` and the state as `item`. */
static size_t list_candidates(front_search *search, size_t stage)
{
    const dopt_stages *problem = search->problem;
    size_t count = 0, most = search->last.count * (size_t)dopt_stages_options(problem, stage);
    if (most > UINT32_MAX)
        return dopt_run_stop(search->run, DOPT_MEMORY_LIMIT);
    if (!DOPT_RESERVE(search->run, search->candidates, search->candidate_room, 2 * most))
        return 0;
    int64_t heaviest = search->high - search->completion.lightest;
    int64_t always_fits = search->high - search->completion.heaviest;
    for (uint32_t option = 0; option < dopt_stages_options(problem, stage); option++)
        for (uint32_t i = 0; i < search->last.count; i++) {
            int64_t weight = state_at(search, &search->last, i)->weight +
                             dopt_stages_weight(problem, stage, option);
            /* Once every completion fits, being lighter still is worth nothing. Giving such
             * states one weight lets more of them dominate each other. */
            if (problem->low == -DOPT_SUM_LIMIT)
                weight = dopt_max(weight, always_fits);
            search->candidates[count] = (dopt_entry){weight, option, i};
            count += weight <= heaviest && weight + search->completion.heaviest >= problem->low;
        }
    return dopt_sort(search->run, search->candidates, search->candidates + most, count) ? count : 0;
}

/* The states from `first` on weigh the same, so a later one may dominate an earlier one. Drop
 * those that are dominated. */
static void drop_dominated(front_search *search, size_t first)
{
    layer *next = &search->next;
    size_t kept = first;
    search->lighter.ties = true;
    for (size_t i = first; i < next->count; i++)
        if (i + 1 == next->count ||
            !dopt_archive_covers(&search->lighter, state_at(search, next, i)->values))
            memmove(state_at(search, next, kept++), state_at(search, next, i), search->state_size);
    search->lighter.ties = false;
    next->count = kept;
    /* With a lower limit, a lighter state is not always a better one. */
    if (search->problem->low > -DOPT_SUM_LIMIT)
        dopt_archive_clear(&search->lighter);
}

/* Add a candidate to the next layer unless it is dominated or pruned. With two objectives the
 * test of dominance is the cheaper one and goes first; with more, the bound does. */
static bool add_candidate(front_search *search, size_t stage, dopt_entry candidate)
{
    layer *next = &search->next;
    if (next->count == next->room &&
        !dopt_grow(search->run, &next->states, &next->room, next->count + 1, search->state_size))
        return false;
    const state *parent = state_at(search, &search->last, candidate.item);
    const int64_t *values = search->problem->value +
                            ((size_t)search->problem->starts[stage] + candidate.tie) * search->q;
    state *child = state_at(search, next, next->count);
    child->weight = candidate.key, child->node = parent->node, child->hint = parent->hint;
    for (size_t k = 0; k < search->q; k++)
        child->values[k] = parent->values[k] + values[k];
    if (search->q == 2 && dopt_archive_covers(&search->lighter, child->values))
        return dopt_run_tick(search->run, 8);
    dopt_completion_bound(&search->completion, search->high - child->weight, child->values,
                          search->bounds);
    int nearest = dopt_bound_sets_test(&search->sets, search->bounds, &child->hint);
    if (nearest < 0 || (search->q > 2 && dopt_archive_covers(&search->lighter, child->values)))
        return search->run->status == DOPT_OK;
    complete(search, child, (size_t)nearest, stage, candidate.tie);
    if (candidate.tie != search->defaults[stage])
        child->node = dopt_plan_tree_add(search->run, &search->tree, child->node, (uint32_t)stage,
                                         candidate.tie);
    next->count++;
    return dopt_archive_add(&search->lighter, child->values) &&
           dopt_run_tick(search->run, 16 * search->q);
}

#ifndef NDEBUG
/* Whether the states come by weight, and none is dominated by the one before it. Comparing all
 * pairs would take quadratic time. */
static bool layer_audit(const front_search *search, const layer *states)
{
    for (size_t i = 1; i < states->count; i++) {
        const state *before = state_at(search, states, i - 1), *after = state_at(search, states, i);
        bool dominated = before->weight == after->weight || search->problem->low == -DOPT_SUM_LIMIT;
        for (size_t k = 0; k < search->q; k++)
            dominated &= before->values[k] >= after->values[k];
        if (dominated || before->weight > after->weight)
            return false;
    }
    return true;
}
#endif

/* Decide one more stage, which turns the last layer into the next. */
static bool extend(front_search *search, size_t stage)
{
    dopt_completion_decide(&search->completion, stage);
    dopt_completion_update(&search->completion);
    size_t count = list_candidates(search, stage), group = 0;
    dopt_archive_clear(&search->lighter);
    search->next.count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!add_candidate(search, stage, search->candidates[i]))
            return false;
        if (i + 1 == count || search->candidates[i + 1].key != search->candidates[i].key) {
            drop_dominated(search, group);
            group = search->next.count;
        }
    }
    assert(layer_audit(search, &search->next));
    layer swap = search->last;
    search->last = search->next, search->next = swap;
    return dopt_bound_sets_update(&search->sets, search->root_bounds, false);
}

/* Fix a stage at its default option. This comes before any stage is searched. */
static void fix_stage(front_search *search, size_t stage)
{
    size_t option = (size_t)(search->problem->starts[stage] + search->defaults[stage]);
    assert(search->last.count == 1);
    state *root = state_at(search, &search->last, 0);
    root->weight += search->problem->weight[option];
    for (size_t k = 0; k < search->q; k++)
        root->values[k] += search->problem->value[option * search->q + k];
    dopt_completion_decide(&search->completion, stage);
}

/* A stage's default is its option of the least reduced cost, summed over the directions. The
 * stages whose default leads by most come first, because they add the fewest states. */
static bool order_stages(front_search *search)
{
    const dopt_stages *problem = search->problem;
    const dopt_completion *completion = &search->completion;
    double *reduced =
        dopt_arena_take(&search->arena, (size_t)problem->starts[problem->count], sizeof *reduced);
    for (uint32_t stage = 0; reduced && stage < problem->count; stage++) {
        size_t first = (size_t)problem->starts[stage], end = (size_t)problem->starts[stage + 1];
        for (size_t d = 0; d < search->sets.directions; d++)
            for (size_t j = first; j < end; j++)
                reduced[j] += completion->slopes[d] * (double)problem->weight[j] -
                              dopt_completion_gain(completion, d, j);
        double least = HUGE_VAL, second = HUGE_VAL;
        for (size_t j = first; j < end; j++) {
            second = dopt_fmin(second, dopt_fmax(least, reduced[j]));
            if (reduced[j] < least)
                least = reduced[j], search->defaults[stage] = (int64_t)(j - first);
        }
        search->order[stage] = (dopt_entry){-dopt_key_of(second - least), 0, stage};
        if (!dopt_run_tick(search->run, (end - first) * search->sets.width))
            return false;
    }
    return reduced &&
           dopt_sort(search->run, search->order, search->order + problem->count, problem->count);
}

static bool begin(front_search *search, dopt_archive *front, dopt_sector sector)
{
    const dopt_stages *problem = search->problem;
    DOPT_TAKE(&search->arena, search->point, search->q);
    DOPT_TAKE(&search->arena, search->defaults, problem->count);
    if (!DOPT_TAKE(&search->arena, search->order, 2 * problem->count) ||
        !dopt_bound_sets_init(&search->sets, front, sector) ||
        !dopt_completion_init(&search->completion, &search->arena, problem, &search->sets))
        return false;
    DOPT_TAKE(&search->arena, search->bounds, search->sets.width);
    DOPT_TAKE(&search->arena, search->root_bounds, search->sets.width);
    search->high = dopt_min(problem->high, search->completion.heaviest);
    layer *first = &search->last;
    if (search->arena.failed || search->high < search->completion.lightest ||
        !dopt_grow(search->run, &first->states, &first->room, 1, search->state_size))
        return false;
    state *root = memset(state_at(search, first, first->count++), 0, search->state_size);
    root->node = DOPT_NO_HANDLE;
    dopt_completion_bound(&search->completion, search->high, root->values, search->root_bounds);
    if (!order_stages(search))
        return false;
    for (size_t d = 0; d < search->sets.directions; d++)
        complete(search, root, d, problem->count, 0);
    return dopt_bound_sets_update(&search->sets, search->root_bounds, true);
}

void dopt_sector_search(const dopt_stages *problem, dopt_archive *front, dopt_sector sector,
                        size_t free_stages, dopt_front_counters *counters)
{
    dopt_run *run = front->run;
    size_t q = front->objectives, collect_at = 1 << 16;
    front_search search = {.run = run,
                           .arena = {.run = run},
                           .problem = problem,
                           .q = q,
                           .state_size = sizeof(state) + q * sizeof(int64_t)};
    dopt_archive_init(run, &search.lighter, q, 0, false);
    bool going = begin(&search, front, sector) && free_stages > 0;
    size_t held = problem->count - free_stages;
    for (size_t k = 0; going && k < held; k++)
        fix_stage(&search, search.order[k].item);
    for (size_t k = held; going && k < problem->count && search.last.count; k++) {
        going = extend(&search, search.order[k].item) && run->status == DOPT_OK;
        counters->states += (int64_t)search.last.count;
        counters->peak_states = dopt_max(counters->peak_states, (int64_t)search.last.count);
        if (going && search.last.count && search.tree.count > collect_at) {
            going =
                dopt_plan_tree_collect(run, &search.tree, &state_at(&search, &search.last, 0)->node,
                                       search.last.count, search.state_size);
            collect_at += search.tree.count;
        }
    }
    dopt_free(run, search.last.states);
    dopt_free(run, search.next.states);
    dopt_free(run, search.candidates);
    dopt_plan_tree_release(run, &search.tree);
    dopt_archive_release(&search.lighter);
    dopt_bound_sets_release(&search.sets);
    dopt_arena_release(&search.arena);
}
