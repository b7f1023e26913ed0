#include "nonlinear/polytope/walk.h"

#include "base/arithmetic.h"

int64_t dopt_walk_init(dopt_run *run, dopt_walk *walk, const dopt_polytope *polytope)
{
    *walk = (dopt_walk){.arena = {.run = run}};
    int64_t outcome = dopt_tableau_init(&walk->tableau, &walk->arena, polytope);
    DOPT_TAKE(&walk->arena, walk->cost, polytope->columns);
    DOPT_TAKE(&walk->arena, walk->marks, dopt_mark_words(polytope));
    return dopt_tableau_copy(&walk->exact, &walk->arena, &walk->tableau) ? outcome : DOPT_EMPTY;
}

void dopt_walk_release(dopt_walk *walk)
{
    dopt_plan_set_release(walk->arena.run, &walk->bases);
    dopt_plan_set_release(walk->arena.run, &walk->vertices);
    dopt_heap_release(walk->arena.run, &walk->candidates);
    dopt_arena_release(&walk->arena);
}

/* Rounding builds up over pivots, so the best vertex is confirmed on a fresh tableau. */
static void go_to_best(dopt_walk *walk)
{
    dopt_tableau *tableau = &walk->tableau;
    for (int round = 0; round < 4; round++) {
        int64_t before = tableau->pivots;
        dopt_tableau_minimise(tableau, walk->cost);
        dopt_tableau_mark(tableau, false, walk->marks);
        if (tableau->pivots == before)
            return;
        dopt_tableau_load(tableau, walk->marks);
    }
}

static void write_vertex(dopt_walk *walk, double *x)
{
    dopt_tableau_mark(&walk->tableau, true, walk->marks);
    dopt_tableau_load(&walk->exact, walk->marks);
    dopt_tableau_point(&walk->exact, x);
}

void dopt_walk_box(dopt_walk *walk, double *low, double *high)
{
    const dopt_polytope *polytope = walk->tableau.polytope;
    double *x = dopt_arena_take(&walk->arena, polytope->variables, sizeof *x);
    memset(walk->cost, 0, polytope->columns * sizeof *walk->cost);
    for (size_t j = 0; j < polytope->variables && walk->arena.run->status == DOPT_OK; j++) {
        for (int sign = -1; sign <= 1; sign += 2) {
            walk->cost[j] = sign * polytope->unit[j];
            go_to_best(walk);
            write_vertex(walk, x);
            (sign < 0 ? high : low)[j] = x[j];
        }
        high[j] = dopt_fmax(low[j], high[j]);
        walk->cost[j] = 0;
    }
}

static void add(dopt_walk *walk, double cost)
{
    uint32_t number = (uint32_t)walk->bases.count;
    if (dopt_plan_set_add(walk->arena.run, &walk->bases, walk->marks))
        dopt_heap_push(walk->arena.run, &walk->candidates,
                       (dopt_entry){dopt_key_of(cost), number, number});
}

/* Move to the best vertex for these costs of the user's variables, and return its cost. */
static double optimise(dopt_walk *walk, const double *cost)
{
    const dopt_polytope *polytope = walk->tableau.polytope;
    memset(walk->cost, 0, polytope->columns * sizeof *walk->cost);
    walk->offset = 0;
    for (size_t j = 0; j < polytope->variables; j++) {
        walk->cost[j] = cost[j] * polytope->unit[j];
        walk->offset += cost[j] * polytope->origin[j];
    }
    go_to_best(walk);
    return walk->offset + dopt_tableau_price(&walk->tableau, walk->cost);
}

void dopt_walk_start(dopt_walk *walk, const double *cost)
{
    walk->bases.length = walk->vertices.length = dopt_mark_words(walk->tableau.polytope);
    add(walk, optimise(walk, cost));
}

double dopt_walk_face(dopt_walk *walk, const double *cost, const int64_t *zeros, double *x)
{
    dopt_tableau *tableau = &walk->tableau;
    size_t columns = tableau->polytope->columns;
    /* Reach the face by minimising the sum of the marked columns. Then stay on it by barring the
     * columns that would raise that sum. */
    for (size_t j = 0; j < columns; j++)
        walk->cost[j] = dopt_marked(zeros, j);
    go_to_best(walk);
    if (dopt_tableau_price(tableau, walk->cost) > 0)
        return HUGE_VAL;
    for (size_t j = 0; j < columns; j++)
        tableau->barred[j] = tableau->reduced[j] > DOPT_CANCELLED;
    double least = optimise(walk, cost);
    memset(tableau->barred, 0, columns * sizeof *tableau->barred);
    write_vertex(walk, x);
    return walk->arena.run->status == DOPT_OK ? least : HUGE_VAL;
}

/* Queue the adjacent bases. Those that cost less, beyond rounding, have been visited already
 * (Remark 1 of V §2). */
static void add_neighbours(dopt_walk *walk, double cost)
{
    dopt_tableau *tableau = &walk->tableau;
    double noise = 0;
    for (size_t j = 0; j < tableau->polytope->columns; j++)
        noise = dopt_fmax(noise, 1e-9 * fabs(walk->cost[j]));
    for (size_t j = 0; j < tableau->polytope->columns; j++) {
        bool basic = dopt_marked(walk->marks, j);
        int64_t i = basic ? -1 : dopt_tableau_leaving(tableau, j);
        if (i < 0)
            continue;
        const double *row = dopt_tableau_row(tableau, (size_t)i);
        double step = row[tableau->width - 2] / row[j];
        if (step > 0 && tableau->reduced[j] < -noise)
            continue;
        dopt_mark_flip(walk->marks, (int64_t)j);
        dopt_mark_flip(walk->marks, tableau->basis[i]);
        add(walk, cost + step * tableau->reduced[j]);
        dopt_mark_flip(walk->marks, (int64_t)j);
        dopt_mark_flip(walk->marks, tableau->basis[i]);
    }
}

bool dopt_walk_next(dopt_walk *walk, double *x)
{
    dopt_run *run = walk->arena.run;
    dopt_tableau *tableau = &walk->tableau;
    size_t words = walk->bases.length;
    while (run->status == DOPT_OK && walk->candidates.count) {
        const uint32_t *basis = walk->bases.plans + dopt_heap_pop(&walk->candidates).item * words;
        for (size_t k = 0; k < words; k++)
            walk->marks[k] = basis[k];
        walk->visited++;
        dopt_tableau_load(tableau, walk->marks);
        add_neighbours(walk, walk->offset + dopt_tableau_price(tableau, walk->cost));
        dopt_tableau_mark(tableau, true, walk->marks);
        if (dopt_run_tick(run, 16 * tableau->width) &&
            dopt_plan_set_add(run, &walk->vertices, walk->marks)) {
            write_vertex(walk, x);
            return run->status == DOPT_OK;
        }
    }
    return false;
}
