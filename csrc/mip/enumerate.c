/* Each side of a row is an inequality: a sum of terms, each a positive coefficient times a literal,
 * is at most a constant. Literal 2j is variable j and literal 2j + 1 is its negative, so that every
 * bound is the lower bound of a literal. The slack of each inequality at those lower bounds is kept
 * up to date, and its terms are read only when the slack is less than the widest of them. */
#include "mip/enumerate.h"

#include <assert.h>
#include <string.h>

#include "base/arena.h"
#include "base/arithmetic.h"

/* Bounds can creep towards each other by tiny steps. The search gives up when it holds this many
 * times more changes than halving every range would take. */
#define MOST_CHANGES_PER_HALVING 64

typedef struct {
    size_t index; /* a literal in an inequality's list, and an inequality in a literal's */
    int64_t coefficient;
} term;

typedef struct {
    int64_t slack, widest;
    bool queued;
} inequality;

typedef struct {
    size_t literal;
    int64_t rise;
} change;

/* A branch whose lower half is still to be searched. */
typedef struct {
    size_t variable, changes;
    int64_t middle; /* the greatest value of that half */
} branch;

typedef enum { AT_NODE, AT_LEAF, FINISHED, GAVE_UP } phase;

struct dopt_enumerator {
    dopt_arena arena;
    size_t variables, inequality_count;
    inequality *inequalities;
    size_t *term_starts, *use_starts;
    term *terms, *uses;
    int64_t *least; /* by literal */

    size_t *queue, waiting;
    change *trail;
    size_t changes, trail_room, most_changes;
    branch *branches;
    size_t depth;
    size_t first_free; /* every variable before this one is fixed */

    phase phase;
    int64_t *last;
    int64_t work, reported_work, allowance, allowance_per_plan, nodes;
};

static int64_t range_of(const dopt_enumerator *self, size_t literal)
{
    return -self->least[literal ^ 1] - self->least[literal];
}

static void enqueue(dopt_enumerator *self, size_t index)
{
    inequality *row = &self->inequalities[index];
    if (row->slack < row->widest && !row->queued) {
        assert(self->waiting < self->inequality_count);
        row->queued = true;
        self->queue[self->waiting++] = index;
    }
}

/* Raise the lower bound of a literal. Returns false if an inequality fails or the run stops. */
static bool raise_by(dopt_enumerator *self, size_t literal, int64_t rise)
{
    assert(0 < rise && rise <= range_of(self, literal));
    if (!DOPT_RESERVE(self->arena.run, self->trail, self->trail_room, self->changes + 1))
        return false;
    self->trail[self->changes++] = (change){literal, rise};
    self->least[literal] += rise;
    const term *use = self->uses + self->use_starts[literal];
    const term *end = self->uses + self->use_starts[literal + 1];
    self->work += 1 + (end - use);
    bool holds = true;
    for (; use < end; use++) {
        holds &= (self->inequalities[use->index].slack -= use->coefficient * rise) >= 0;
        enqueue(self, use->index);
    }
    return holds;
}

static void undo(dopt_enumerator *self, size_t changes)
{
    while (self->waiting)
        self->inequalities[self->queue[--self->waiting]].queued = false;
    while (self->changes > changes) {
        change last = self->trail[--self->changes];
        self->least[last.literal] -= last.rise;
        const term *end = self->uses + self->use_starts[last.literal + 1];
        for (const term *use = self->uses + self->use_starts[last.literal]; use < end; use++)
            self->inequalities[use->index].slack += use->coefficient * last.rise;
    }
}

/* Report the work since the last call. Returns false if the search must end. */
static bool may_continue(dopt_enumerator *self)
{
    size_t work = (size_t)(self->work - self->reported_work);
    self->reported_work = self->work;
    if (self->work > self->allowance || self->changes > self->most_changes)
        self->phase = GAVE_UP;
    return dopt_run_tick(self->arena.run, work) && self->arena.run->status == DOPT_OK &&
           self->phase != GAVE_UP;
}

/* Returns false if the node has no plan, or if the search must end. */
static bool propagate(dopt_enumerator *self)
{
    while (self->waiting) {
        size_t index = self->queue[--self->waiting];
        int64_t slack = self->inequalities[index].slack;
        self->inequalities[index].queued = false;
        if (slack < 0 || !may_continue(self))
            return false;
        const term *each = self->terms + self->term_starts[index];
        const term *end = self->terms + self->term_starts[index + 1];
        self->work += end - each;
        for (; each < end; each++) {
            int64_t range = range_of(self, each->index);
            if (each->coefficient * range <= slack)
                continue;
            int64_t kept = slack < each->coefficient ? 0 : slack / each->coefficient;
            if (!raise_by(self, each->index ^ 1, range - kept))
                return false;
        }
    }
    return true;
}

/* Search the upper half of the first free variable's range. Returns false at a dead end. */
static bool descend(dopt_enumerator *self)
{
    size_t variable = self->first_free;
    int64_t half = range_of(self, 2 * variable) / 2;
    self->branches[self->depth++] =
        (branch){variable, self->changes, self->least[2 * variable] + half};
    return raise_by(self, 2 * variable, half + 1);
}

/* Search the lower half of the last branch. Returns false at a dead end. */
static bool backtrack(dopt_enumerator *self)
{
    branch last = self->branches[--self->depth];
    size_t negative = 2 * last.variable + 1;
    undo(self, last.changes);
    self->first_free = last.variable;
    return raise_by(self, negative, -last.middle - self->least[negative]);
}

static bool find_plan(dopt_enumerator *self)
{
    if (self->phase == FINISHED)
        return false;
    bool alive = self->phase == AT_NODE;
    for (;; self->nodes++) {
        alive = alive && propagate(self);
        if (!may_continue(self))
            return false;
        if (!alive && !self->depth) {
            self->phase = FINISHED;
            return false;
        }
        if (!alive) {
            alive = backtrack(self);
            continue;
        }
        size_t first = self->first_free;
        while (self->first_free < self->variables && !range_of(self, 2 * self->first_free))
            self->first_free++;
        self->work += (int64_t)(self->first_free - first);
        if (self->first_free == self->variables) {
            self->phase = AT_LEAF;
            return true;
        }
        alive = descend(self);
    }
}

size_t dopt_enumerator_next(dopt_enumerator *self, int64_t *plans, size_t count)
{
    size_t found = 0, length = self->variables;
    for (; found < count && find_plan(self); found++) {
        for (size_t i = 0; i < self->inequality_count; i++)
            assert(self->inequalities[i].slack >= 0);
        for (size_t j = 0; j < length; j++)
            self->last[j] = self->least[2 * j];
        if (plans)
            memcpy(plans + found * length, self->last, length * sizeof *plans);
        self->work += (int64_t)length / 4;
        self->allowance = dopt_min(self->allowance + self->allowance_per_plan, DOPT_SUM_LIMIT);
    }
    return found;
}

/* Append the inequality that `sign` times a row is at most `side`. */
static void add_inequality(dopt_enumerator *self, const dopt_whole_program *program, size_t row,
                           int64_t sign, int64_t side)
{
    size_t index = self->inequality_count++, end = self->term_starts[index];
    inequality *added = &self->inequalities[index];
    added->slack = side;
    for (int64_t k = program->starts[row]; k < program->starts[row + 1]; k++) {
        int64_t coefficient = sign * program->coefficients[k];
        term each = {2 * (size_t)program->index[k] + (coefficient < 0), dopt_abs(coefficient)};
        int64_t width = each.coefficient * range_of(self, each.index);
        added->slack -= each.coefficient * self->least[each.index];
        added->widest = dopt_max(added->widest, width);
        if (width > 0) {
            self->terms[end++] = each;
            self->use_starts[each.index]++;
        }
    }
    self->term_starts[index + 1] = end;
    enqueue(self, index);
}

/* Turn each literal's number of uses into its list of them. */
static void list_uses(dopt_enumerator *self)
{
    for (size_t literal = 0; literal < 2 * self->variables; literal++)
        self->use_starts[literal + 1] += self->use_starts[literal];
    for (size_t index = 0; index < self->inequality_count; index++)
        for (size_t k = self->term_starts[index]; k < self->term_starts[index + 1]; k++) {
            term each = self->terms[k];
            self->uses[--self->use_starts[each.index]] = (term){index, each.coefficient};
        }
}

dopt_enumerator *dopt_enumerator_new(dopt_run *run, const dopt_whole_program *program,
                                     dopt_patience patience)
{
    dopt_enumerator *self = dopt_alloc_zeros(run, 1, sizeof *self);
    if (!self)
        return NULL;
    size_t variables = self->variables = program->variables, sides = 0, entries = 0, halvings = 0;
    for (size_t row = 0; row < program->rows; row++) {
        size_t count = (size_t)(program->low[row] > -DOPT_SUM_LIMIT) +
                       (size_t)(program->high[row] < DOPT_SUM_LIMIT);
        sides += count;
        entries += count * (size_t)(program->starts[row + 1] - program->starts[row]);
    }
    for (size_t j = 0; j < variables; j++) {
        if (program->lower[j] > program->upper[j])
            self->phase = FINISHED;
        else if (program->lower[j] < program->upper[j])
            halvings += dopt_bit_length((uint64_t)(program->upper[j] - program->lower[j]));
    }
    dopt_arena *arena = &self->arena;
    arena->run = run;
    DOPT_TAKE(arena, self->inequalities, sides);
    DOPT_TAKE(arena, self->queue, sides);
    DOPT_TAKE(arena, self->term_starts, sides + 1);
    DOPT_TAKE(arena, self->use_starts, 2 * variables + 1);
    DOPT_TAKE(arena, self->terms, entries);
    DOPT_TAKE(arena, self->uses, entries);
    DOPT_TAKE(arena, self->least, 2 * variables);
    DOPT_TAKE(arena, self->last, variables);
    DOPT_TAKE(arena, self->branches, halvings);
    if (arena->failed) {
        dopt_enumerator_free(self);
        return NULL;
    }
    for (size_t j = 0; j < variables; j++) {
        self->least[2 * j] = program->lower[j];
        self->least[2 * j + 1] = -program->upper[j];
    }
    for (size_t row = 0; row < program->rows; row++) {
        if (program->low[row] > -DOPT_SUM_LIMIT)
            add_inequality(self, program, row, -1, -program->low[row]);
        if (program->high[row] < DOPT_SUM_LIMIT)
            add_inequality(self, program, row, 1, program->high[row]);
    }
    list_uses(self);
    self->most_changes = MOST_CHANGES_PER_HALVING * halvings;
    self->allowance = patience.at_first;
    self->allowance_per_plan = patience.passes_per_plan * (int64_t)(entries + halvings);
    return self;
}

void dopt_enumerator_free(dopt_enumerator *self)
{
    if (!self)
        return;
    dopt_run *run = self->arena.run;
    dopt_free(run, self->trail);
    dopt_arena_release(&self->arena);
    dopt_free(run, self);
}

bool dopt_enumerator_gave_up(const dopt_enumerator *self)
{
    return self->phase == GAVE_UP;
}

int64_t dopt_enumerator_nodes(const dopt_enumerator *self)
{
    return self->nodes;
}

const int64_t *dopt_enumerator_last(const dopt_enumerator *self)
{
    return self->last;
}
