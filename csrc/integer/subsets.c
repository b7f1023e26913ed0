/* A node leaves out one more item than its parent, later in the order. Its plan is the first
 * `most` items that are not left out. */
#include <string.h>

#include "integer/integer.h"

typedef struct {
    dopt_ordering base;
    const int64_t *gains, *order;
    size_t most;
} subsets;

#define LEFT_OUT (-1)

static void write_plan(dopt_ordering *self, uint32_t node)
{
    const subsets *all = (const subsets *)self;
    memset(self->x, 0, self->variables * sizeof *self->x);
    for (; self->tree.nodes[node].parent != DOPT_NO_HANDLE; node = self->tree.nodes[node].parent)
        self->x[all->order[self->tree.nodes[node].choice - 1]] = LEFT_OUT;
    for (size_t place = 0, taken = 0; place < self->variables; place++) {
        int64_t *entry = &self->x[all->order[place]];
        *entry = *entry != LEFT_OUT && taken < all->most;
        taken += (size_t)*entry;
    }
}

/* A node's choice is the first place that its children may leave out. */
static bool branch(dopt_ordering *self, uint32_t node, int64_t score)
{
    const subsets *all = (const subsets *)self;
    size_t first = (size_t)self->tree.nodes[node].choice, end = first;
    while (end < self->variables && self->x[all->order[end]])
        end++;
    int64_t next = end < self->variables ? all->gains[all->order[end]] : 0;
    for (size_t place = first; place < end; place++)
        if (!dopt_ordering_add(self, score - all->gains[all->order[place]] + next, node, 0,
                               (int64_t)place + 1))
            return false;
    return true;
}

dopt_ordering *dopt_subsets_create(dopt_run *run, const int64_t *gains, const int64_t *order,
                                   size_t count, size_t most)
{
    subsets *all = (subsets *)dopt_ordering_create(run, sizeof *all, count);
    if (!all)
        return NULL;
    all->gains = gains, all->order = order, all->most = most;
    all->base.write = write_plan;
    all->base.branch = branch;
    int64_t score = 0;
    for (size_t place = 0; place < count && place < most; place++)
        score += gains[order[place]];
    if (dopt_ordering_add(&all->base, score, DOPT_NO_HANDLE, 0, 0))
        return &all->base;
    dopt_ordering_destroy(&all->base);
    return NULL;
}
