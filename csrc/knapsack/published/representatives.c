/* With each set sorted, a plan is a rank per set, and its node names the last rank that is not 0.
 * Its successors raise that rank, or give rank 1 to a later set. */
#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/sort.h"
#include "knapsack/published/orderings.h"

typedef struct {
    dopt_ordering base;
    const int64_t *starts;
    dopt_entry *sorted; /* key is minus the value, item the option */
} representatives;

static void write_plan(dopt_ordering *ordering, uint32_t node)
{
    representatives *self = (representatives *)ordering;
    int64_t *x = ordering->x;
    memset(x, 0, ordering->variables * sizeof *x);
    if (node > 0)
        dopt_plan_tree_write(&ordering->tree, node, x);
    for (size_t set = 0; set < ordering->variables; set++)
        x[set] = self->sorted[self->starts[set] + x[set]].item;
}

static bool raise_rank(representatives *self, int64_t score, uint32_t parent, size_t set,
                       int64_t rank)
{
    const dopt_entry *entry = self->sorted + self->starts[set] + rank;
    return self->starts[set] + rank + 1 == self->starts[set + 1] ||
           dopt_ordering_add(&self->base, score + entry[0].key - entry[1].key, parent, set,
                             rank + 1);
}

/* Node 0 is the first plan. It decides nothing, so it is nobody's parent. */
static bool branch(dopt_ordering *ordering, uint32_t node, int64_t score)
{
    representatives *self = (representatives *)ordering;
    dopt_decision last = ordering->tree.nodes[node];
    if (node > 0 && !raise_rank(self, score, last.parent, last.stage, last.choice))
        return false;
    for (size_t set = node > 0 ? last.stage + 1 : 0; set < ordering->variables; set++)
        if (!raise_rank(self, score, node > 0 ? node : DOPT_NO_HANDLE, set, 0))
            return false;
    return true;
}

static void release(dopt_ordering *ordering)
{
    dopt_free(ordering->run, ((representatives *)ordering)->sorted);
}

dopt_ordering *dopt_representatives_create(dopt_run *run, const dopt_stages *problem)
{
    dopt_ordering *ordering = dopt_ordering_create(run, sizeof(representatives), problem->count);
    if (!ordering)
        return NULL;
    representatives *self = (representatives *)ordering;
    ordering->write = write_plan;
    ordering->branch = branch;
    ordering->release = release;
    self->starts = problem->starts;
    size_t total = (size_t)problem->starts[problem->count];
    self->sorted = dopt_alloc(run, total, 2 * sizeof *self->sorted);
    int64_t score = 0;
    for (size_t set = 0; set < problem->count && run->status == DOPT_OK; set++) {
        dopt_entry *entries = self->sorted + problem->starts[set];
        size_t count = (size_t)dopt_stages_options(problem, set);
        for (uint32_t option = 0; option < count; option++)
            entries[option] = (dopt_entry){-dopt_stages_value(problem, set, option), 0, option};
        dopt_sort(run, entries, self->sorted + total, count);
        score -= entries[0].key;
    }
    if (run->status == DOPT_OK && dopt_ordering_add(ordering, score, DOPT_NO_HANDLE, 0, 0))
        return ordering;
    dopt_ordering_destroy(ordering);
    return NULL;
}
