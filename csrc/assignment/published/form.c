/* Best-first enumeration of the permutations by a linear form (Emelichev and Komlik, V §5).
 *
 * With rows and columns sorted, a permutation is known by how many free columns each row passes
 * over. A node is the last row that passes over any, which is their pair (G, M). Its successors
 * make that row pass over one more, or a later row pass over one, and each differs from it by one
 * swap. */
#include "assignment/permutations.h"
#include "base/arithmetic.h"
#include "base/memory.h"

typedef struct {
    dopt_ordering base;
    const int64_t *gains, *rows, *columns;
    int64_t *places; /* by sorted row: its sorted column */
} form;

static int64_t gain(const form *self, size_t row, size_t holder)
{
    size_t n = self->base.variables;
    return self->gains[(size_t)self->rows[row] * n + (size_t)self->columns[self->places[holder]]];
}

static void write_plan(dopt_ordering *ordering, uint32_t node)
{
    form *self = (form *)ordering;
    int64_t *passed = ordering->x, *places = self->places;
    size_t n = ordering->variables;
    for (size_t i = 0; i < n; i++)
        passed[i] = 0, places[i] = (int64_t)i;
    if (node > 0)
        dopt_plan_tree_write(&ordering->tree, node, passed);
    for (size_t i = 0; i < n; i++) {
        int64_t place = places[i + (size_t)passed[i]];
        for (size_t k = i + (size_t)passed[i]; k > i; k--)
            places[k] = places[k - 1];
        places[i] = place;
    }
    for (size_t i = 0; i < n; i++)
        ordering->x[self->rows[i]] = self->columns[places[i]];
}

static bool pass_over(form *self, int64_t score, uint32_t parent, size_t row, int64_t count)
{
    size_t other = row + (size_t)count;
    if (other >= self->base.variables)
        return true;
    score += gain(self, row, other) + gain(self, other, row) - gain(self, row, row) -
             gain(self, other, other);
    return dopt_ordering_add(&self->base, score, parent, row, count);
}

/* Node 0 is the first plan. It decides nothing, so it is nobody's parent. */
static bool branch(dopt_ordering *ordering, uint32_t node, int64_t score)
{
    form *self = (form *)ordering;
    dopt_decision last = ordering->tree.nodes[node];
    bool going = node == 0 || pass_over(self, score, last.parent, last.stage, last.choice + 1);
    for (size_t row = node ? last.stage + 1 : 0; going && row < ordering->variables; row++)
        going = pass_over(self, score, node ? node : DOPT_NO_HANDLE, row, 1);
    return going;
}

static void release(dopt_ordering *ordering)
{
    dopt_free(ordering->run, ((form *)ordering)->places);
}

dopt_ordering *dopt_form_create(dopt_run *run, size_t size, const int64_t *gains,
                                const int64_t *rows, const int64_t *columns)
{
    form *self = (form *)dopt_ordering_create(run, sizeof(form), size);
    if (!self)
        return NULL;
    self->base.write = write_plan, self->base.branch = branch, self->base.release = release;
    self->gains = gains, self->rows = rows, self->columns = columns;
    self->places = dopt_alloc(run, size, sizeof *self->places);
    int64_t score = 0;
    for (size_t i = 0; i < size; i++)
        score += gains[(size_t)rows[i] * size + (size_t)columns[i]];
    if (self->places && dopt_ordering_add(&self->base, score, DOPT_NO_HANDLE, 0, 0))
        return &self->base;
    dopt_ordering_destroy(&self->base);
    return NULL;
}
