/* Vertex ranking: the vertices of a polytope in order of a linear cost. The next one is always
 * adjacent to an earlier one, which is Emelichev and Komlik's local approach (V §2).
 *
 * The walk is over the bases of the perturbed polytope, and reports a vertex at the first of its
 * bases. A highly degenerate vertex has very many, and all are visited. */
#ifndef DOPT_NONLINEAR_POLYTOPE_WALK_H
#define DOPT_NONLINEAR_POLYTOPE_WALK_H

#include "base/heap.h"
#include "base/plan_set.h"
#include "nonlinear/polytope/tableau.h"

typedef struct {
    dopt_arena arena;
    dopt_tableau tableau;
    dopt_tableau exact; /* recomputes a vertex from its support, so that it is always the same */
    double *cost;       /* by column */
    double offset;
    dopt_plan_set bases, vertices;
    dopt_heap candidates;
    int64_t *marks;
    int64_t visited; /* bases */
} dopt_walk;

/* Returns as dopt_tableau_init does. Release it whatever that is. */
int64_t dopt_walk_init(dopt_run *run, dopt_walk *walk, const dopt_polytope *polytope);
void dopt_walk_release(dopt_walk *walk);

/* The least and the greatest value of each variable. */
void dopt_walk_box(dopt_walk *walk, double *low, double *high);

/* Write the best vertex, for these costs of the user's variables, among those at which the marked
 * columns are 0, and set `marks` to its support. Returns its cost; HUGE_VAL if there is none or the
 * run stops. */
double dopt_walk_face(dopt_walk *walk, const double *cost, const int64_t *zeros, double *x);

/* Begin the sequence, once. */
void dopt_walk_start(dopt_walk *walk, const double *cost);

/* Write the next vertex, unless there is none or the run stops. */
bool dopt_walk_next(dopt_walk *walk, double *x);

#endif
