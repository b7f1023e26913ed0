/* Best-first enumeration of subsets by their total gain. A node leaves out one more item than its
 * parent, later in the order. Its plan is the first `most` items that are not left out. With the
 * items taken before the last one left out, a node is the pair (u, v) of Emelichev and Komlik. It
 * is admissible if, for each row, some choice of the later items meets it. */
#include <string.h>

#include "base/arithmetic.h"
#include "mip/published/integer.h"

typedef struct {
    dopt_ordering base;
    const int64_t *gains, *order, *matrix;
    size_t most, rows;
    /* By row, under the best choice of the undecided items: in a node, then in the root. */
    int64_t slacks[];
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

static bool may_leave_out(const subsets *all, size_t place)
{
    size_t column = (size_t)all->order[place] * all->rows;
    for (size_t i = 0; i < all->rows; i++)
        if (all->slacks[i] + dopt_min(all->matrix[column + i], 0) < 0)
            return false;
    return true;
}

/* Decide a place as the plan just written does. */
static void decide(subsets *all, size_t place)
{
    size_t column = (size_t)all->order[place] * all->rows;
    bool taken = all->base.x[all->order[place]];
    for (size_t i = 0; i < all->rows; i++)
        all->slacks[i] -= dopt_max(taken ? all->matrix[column + i] : -all->matrix[column + i], 0);
}

/* A node's choice is the first place that its children may leave out. */
static bool branch(dopt_ordering *self, uint32_t node, int64_t score)
{
    subsets *all = (subsets *)self;
    size_t first = (size_t)self->tree.nodes[node].choice, end = first;
    while (end < self->variables && self->x[all->order[end]])
        end++;
    int64_t next = end < self->variables ? all->gains[all->order[end]] : 0;
    memcpy(all->slacks, all->slacks + all->rows, all->rows * sizeof *all->slacks);
    for (size_t place = all->rows ? 0 : first; place < end; place++) {
        if (place >= first && may_leave_out(all, place) &&
            !dopt_ordering_add(self, score - all->gains[all->order[place]] + next, node, 0,
                               (int64_t)place + 1))
            return false;
        decide(all, place);
    }
    return dopt_run_tick(self->run, end * all->rows);
}

dopt_ordering *dopt_subsets_create(dopt_run *run, const int64_t *gains, const int64_t *order,
                                   size_t count, size_t most, size_t rows, const int64_t *matrix,
                                   const int64_t *sides)
{
    subsets *all =
        (subsets *)dopt_ordering_create(run, sizeof *all + 2 * rows * sizeof *sides, count);
    if (!all)
        return NULL;
    all->gains = gains, all->order = order, all->most = most;
    all->rows = rows, all->matrix = matrix;
    for (size_t i = 0; i < rows; i++) {
        all->slacks[rows + i] = sides[i];
        for (size_t j = 0; j < count; j++)
            all->slacks[rows + i] -= dopt_min(matrix[j * rows + i], 0);
    }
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
