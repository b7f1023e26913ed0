/* Clique cuts (Atamtürk, Nemhauser and Savelsbergh, 2000). Two binary literals conflict if probing
 * one rules out the other, and at most one literal of a clique can be set. Heavy cliques are grown
 * greedily among the fractional literals, and then extended by literals whose value is 0. */
#include "base/sort.h"
#include "mip/cuts/separator.h"

#define MOST_VERTICES 2048
#define MOST_EXTENSIONS 30

/* The conflict graph on the fractional literals, heaviest first. */
typedef struct {
    dopt_entry *vertices;
    size_t count, words;
    uint32_t *places; /* by literal: its vertex, counted from 1 */
    uint64_t *edges, *candidates;
    uint32_t *clique;
    uint32_t *neighbours; /* by literal: with how many of the clique it is known to conflict */
    bool *used;           /* by vertex: whether it is in a cut */
} graph;

static double value_of(const dopt_dual *lp, uint32_t literal)
{
    size_t j = literal / 2;
    return literal % 2 ? lp->upper[j] - lp->x[j] : lp->x[j] - lp->lower[j];
}

static void connect(dopt_separator *separator, graph *self)
{
    for (uint32_t v = 0; v < self->count; v++)
        self->places[self->vertices[v].item] = v + 1;
    for (size_t v = 0; v < self->count; v++) {
        uint32_t line = dopt_implications_of(separator, self->vertices[v].item);
        if (line == DOPT_NO_HANDLE)
            continue;
        DOPT_EACH (term, &separator->implications, line) {
            size_t w = self->places[term->index ^ 1];
            if (w-- && term->value > separator->domain->least[term->index]) {
                self->edges[v * self->words + w / 64] |= UINT64_C(1) << w % 64;
                self->edges[w * self->words + v / 64] |= UINT64_C(1) << v % 64;
            }
        }
        separator->lp->work += (int64_t)dopt_sparse_length(&separator->implications, line);
    }
}

/* Add `step` to the count of each literal that this one rules out. */
static void count_neighbours(dopt_separator *separator, graph *self, uint32_t literal,
                             uint32_t step)
{
    uint32_t line = separator->probes[literal] - 1;
    if (line == DOPT_NO_HANDLE)
        return;
    DOPT_EACH (term, &separator->implications, line)
        self->neighbours[term->index ^ 1] +=
            term->value > separator->domain->least[term->index] ? step : 0;
    separator->lp->work += 2 * (int64_t)dopt_sparse_length(&separator->implications, line);
}

/* A literal can join only if each member's probe has ruled it out. */
static size_t extend(dopt_separator *separator, graph *self, size_t size)
{
    const dopt_sparse *implications = &separator->implications;
    uint32_t line = separator->probes[self->clique[0]] - 1;
    size_t most = size + MOST_EXTENSIONS;
    if (line == DOPT_NO_HANDLE)
        return size;
    for (size_t k = 0; k < size; k++)
        count_neighbours(separator, self, self->clique[k], 1);
    for (size_t k = implications->starts[line]; k < implications->starts[line + 1] && size < most;
         k++) {
        uint32_t literal = implications->terms[k].index ^ 1;
        if (self->neighbours[literal] == size && dopt_is_binary(separator->lp, literal / 2)) {
            dopt_implications_of(separator, self->clique[size++] = literal);
            count_neighbours(separator, self, literal, 1);
        }
    }
    for (size_t k = 0; k < size; k++)
        count_neighbours(separator, self, self->clique[k], UINT32_MAX);
    return size;
}

static void offer(dopt_separator *separator, const graph *self, size_t size)
{
    dopt_sum *sum = &separator->scratch;
    double side = 1;
    for (size_t k = 0; k < size; k++) {
        uint32_t literal = self->clique[k];
        dopt_sum_add(sum, literal / 2, literal % 2 ? -1 : 1);
        side += separator->domain->least[literal];
    }
    if (fabs(side) < 0x1p30 && dopt_sparse_open(separator->lp->run, &separator->pool, size)) {
        for (size_t k = 0; k < sum->count; k++)
            if (sum->values[sum->support[k]] != 0)
                dopt_sparse_put(&separator->pool, sum->support[k], sum->values[sum->support[k]]);
        dopt_cuts_offer(separator, side, 1);
    }
    dopt_sum_clear(sum);
}

static void grow_from(dopt_separator *separator, graph *self, size_t v)
{
    size_t size = 0, word = 0;
    double weight = 0;
    memset(self->candidates, 0xFF, self->words * sizeof *self->candidates);
    while (word < self->words) {
        weight += value_of(separator->lp, self->clique[size++] = self->vertices[v].item);
        for (size_t k = word; k < self->words; k++)
            self->candidates[k] &= self->edges[v * self->words + k];
        while (word < self->words && !self->candidates[word])
            word++;
        v = word < self->words ? 64 * word + dopt_lowest_bit(self->candidates[word]) : 0;
    }
    separator->lp->work += (int64_t)(size * (self->words + 10));
    if (weight < 1.02)
        return;
    for (size_t k = 0; k < size; k++)
        self->used[self->places[self->clique[k]] - 1] = true;
    offer(separator, self, extend(separator, self, size));
}

void dopt_separate_cliques(dopt_separator *separator)
{
    const dopt_dual *lp = separator->lp;
    dopt_arena arena = {.run = lp->run};
    graph self = {.vertices = separator->order};
    for (uint32_t literal = 0; literal < 2 * lp->n; literal++)
        if (dopt_is_binary(lp, literal / 2) && dopt_is_fractional(lp, literal / 2))
            self.vertices[self.count++] =
                (dopt_entry){-dopt_key_of(value_of(lp, literal)), 0, literal};
    dopt_sort(NULL, self.vertices, self.vertices + self.count, self.count);
    self.count = self.count < MOST_VERTICES ? self.count : MOST_VERTICES;
    self.words = (self.count + 63) / 64;
    DOPT_TAKE(&arena, self.places, 2 * lp->n);
    DOPT_TAKE(&arena, self.neighbours, 2 * lp->n);
    DOPT_TAKE(&arena, self.edges, self.count * self.words);
    DOPT_TAKE(&arena, self.candidates, self.words);
    DOPT_TAKE(&arena, self.clique, self.count + MOST_EXTENSIONS);
    DOPT_TAKE(&arena, self.used, self.count);
    int64_t work = separator->limit - lp->work;
    if (!arena.failed)
        connect(separator, &self);
    separator->limit = lp->work + work;
    for (size_t v = 0; !arena.failed && v < self.count && dopt_separator_has_time(separator); v++)
        if (!self.used[v])
            grow_from(separator, &self, v);
    dopt_arena_release(&arena);
}
