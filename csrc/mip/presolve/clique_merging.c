/* Clique merging (Achterberg et al., 2020, section 5.5). A clique is a set of binary literals of
 * which at most one can be at its upper bound. A row that says just that is extended greedily by
 * literals that conflict with all of its own, and the rows that it then contains are dropped. So
 * x + y <= used, which is the clique of x, y and -used, grows into x + y + z + ... <= used. */
#include "mip/presolve/presolver.h"

typedef struct {
    uint32_t row;   /* that says the same and is still as it was, or DOPT_NO_HANDLE */
    uint32_t stamp; /* the extension that `hits` is for */
    uint32_t hits;  /* how many of its literals that has */
} clique;

typedef struct {
    uint32_t stamp; /* the last member that it was seen to conflict with */
    uint32_t merit; /* how often it shares a row with a member, which could then be dropped */
    size_t degree;  /* the total size of its cliques */
} vertex;

typedef struct {
    dopt_presolver *self;
    dopt_sparse members, cliques_of; /* the literals by clique, and the transpose */
    clique *cliques;
    vertex *vertices; /* by literal */
    uint32_t *candidates, candidate_count, clock;
} conflict_graph;

/* In any side of a row, the binaries that take more than half of the slack form a clique. */
static bool collect(conflict_graph *graph, uint32_t index, unsigned side)
{
    dopt_presolver *self = graph->self;
    dopt_sparse *members = &graph->members;
    const dopt_row *row = &self->rows[index];
    size_t length = dopt_entry_count(&self->by_row, index), count = 0;
    if (length < 2 || row->limit[side] == HUGE_VAL || !row->measured || row->infinite[side])
        return true;
    if (!dopt_sparse_open(self->arena.run, members, length))
        return false;
    double slack = row->limit[side] - row->activity[side] + dopt_row_tolerance(row, side);
    bool plain = row->whole && row->limit[!side] == HUGE_VAL;
    DOPT_EACH_ENTRY (entry, &self->by_row, index)
        if (2 * fabs(entry->value) > slack && dopt_presolver_is_binary(self, entry->index)) {
            dopt_sparse_put(members, dopt_literal_in(entry->index, entry->value, side), 1);
            plain &= fabs(entry->value) <= slack;
            count++;
        }
    if (count < 2)
        return true;
    /* An old activity may overstate the slack, and then the row says more than the clique. */
    plain &= count == length && !row->queued;
    graph->cliques[members->count].row = plain ? index : DOPT_NO_HANDLE;
    dopt_sparse_close(members);
    DOPT_EACH (member, members, members->count - 1)
        graph->vertices[member->index].degree += count;
    return true;
}

/* Keep the candidates that conflict with a new member; the first member brings them. */
static void meet(conflict_graph *graph, size_t literal, bool first)
{
    uint32_t stamp = ++graph->clock, kept = 0;
    graph->self->work += (int64_t)graph->vertices[literal].degree + graph->candidate_count;
    DOPT_EACH (each, &graph->cliques_of, literal) {
        bool droppable = graph->cliques[each->index].row != DOPT_NO_HANDLE;
        DOPT_EACH (member, &graph->members, each->index) {
            vertex *other = &graph->vertices[member->index];
            if (first && other->stamp != stamp) {
                graph->candidates[graph->candidate_count++] = member->index;
                other->merit = 0;
            }
            other->stamp = stamp;
            other->merit += droppable;
        }
    }
    for (size_t k = 0; k < graph->candidate_count; k++) {
        uint32_t candidate = graph->candidates[k];
        if (graph->vertices[candidate].stamp == stamp && candidate / 2 != literal / 2 &&
            graph->self->dense[candidate / 2] == 0)
            graph->candidates[kept++] = candidate;
    }
    graph->candidate_count = kept;
}

/* Drop the rows whose literals are all among the first `count` of `copy`. */
static void drop_contained(conflict_graph *graph, size_t count)
{
    uint32_t stamp = ++graph->clock;
    for (size_t k = 0; k < count; k++) {
        size_t literal = graph->self->copy[k].index;
        graph->self->work += (int64_t)dopt_sparse_length(&graph->cliques_of, literal);
        DOPT_EACH (each, &graph->cliques_of, literal) {
            clique *other = &graph->cliques[each->index];
            other->hits = other->stamp == stamp ? other->hits + 1 : 1;
            other->stamp = stamp;
            if (other->row != DOPT_NO_HANDLE &&
                other->hits == dopt_sparse_length(&graph->members, each->index)) {
                dopt_presolver_drop_row(graph->self, other->row);
                other->row = DOPT_NO_HANDLE;
            }
        }
    }
}

/* List a clique's literals in `copy`, followed by those that extend it. Returns how many in all. */
static size_t extend(conflict_graph *graph, size_t index, int64_t limit)
{
    dopt_presolver *self = graph->self;
    dopt_term *chosen = self->copy;
    size_t count = 0, met = 0;
    DOPT_EACH (member, &graph->members, index) {
        chosen[count++] = *member;
        self->dense[member->index / 2] = 1;
        if (graph->vertices[member->index].degree < graph->vertices[chosen[0].index].degree)
            chosen[count - 1] = chosen[0], chosen[0] = *member;
    }
    graph->candidate_count = 0;
    do {
        if (met == count) {
            uint32_t best = graph->candidates[0];
            for (size_t k = 1; k < graph->candidate_count; k++)
                if (graph->vertices[graph->candidates[k]].merit > graph->vertices[best].merit)
                    best = graph->candidates[k];
            chosen[count++].index = best;
        }
        meet(graph, chosen[met].index, met == 0);
        met++;
    } while (graph->candidate_count && self->work < limit && dopt_presolver_is_open(self));
    DOPT_EACH (member, &graph->members, index)
        self->dense[member->index / 2] = 0;
    return count;
}

static void merge(conflict_graph *graph, size_t index, int64_t limit)
{
    dopt_presolver *self = graph->self;
    size_t count = extend(graph, index, limit);
    dopt_row row = {.limit = {1, HUGE_VAL}, .whole = true};
    if (count == dopt_sparse_length(&graph->members, index))
        return;
    for (size_t k = 0; k < count; k++)
        row.limit[0] += self->least[self->copy[k].index];
    if (!dopt_presolver_append_row(self, row))
        return;
    for (size_t k = 0; k < count; k++)
        dopt_presolver_add(self, self->m - 1, self->copy[k].index / 2,
                           self->copy[k].index % 2 ? -1 : 1);
    drop_contained(graph, count);
}

void dopt_merge_cliques(dopt_presolver *self)
{
    dopt_run *run = self->arena.run;
    dopt_arena arena = {.run = run};
    conflict_graph graph = {.self = self};
    DOPT_TAKE(&arena, graph.cliques, 2 * self->m);
    DOPT_TAKE(&arena, graph.vertices, 2 * self->n);
    DOPT_TAKE(&arena, graph.candidates, 2 * self->n);
    bool ok = !arena.failed, extensible = false;
    for (uint32_t i = 0; ok && i < self->m; i++)
        ok = collect(&graph, i, 0) && collect(&graph, i, 1);
    for (size_t k = 0; ok && k < graph.members.count; k++)
        extensible |= graph.cliques[k].row != DOPT_NO_HANDLE;
    self->work += 4 * (int64_t)self->nonzeros;
    ok = extensible && dopt_sparse_transpose(run, &graph.cliques_of, &graph.members, 2 * self->n);
    int64_t limit = dopt_presolver_budget(self, 30), most = dopt_presolver_budget(self, 1000);
    for (size_t k = 0; ok && k < graph.members.count && self->work < limit; k++) {
        int64_t before = self->work;
        size_t nonzeros = self->nonzeros;
        if (graph.cliques[k].row != DOPT_NO_HANDLE)
            merge(&graph, k, limit);
        /* Work that has not made the matrix larger is not held against the budget. */
        if (self->nonzeros < nonzeros)
            limit = dopt_min(limit + 4 * (self->work - before), most);
        ok = dopt_presolver_is_open(self);
    }
    dopt_sparse_release(run, &graph.members);
    dopt_sparse_release(run, &graph.cliques_of);
    dopt_arena_release(&arena);
}
