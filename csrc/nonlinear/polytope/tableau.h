/* A dense simplex tableau, for walking over the vertices of a polytope.
 *
 * The polytope is matrix . x = sides, with every variable from 0 up except the free ones. Those
 * enter the basis first and never leave it. The ratio test is lexicographic: a second right-hand
 * side perturbs the first by an infinitesimal, which splits each degenerate vertex into simple
 * ones.
 *
 * A difference that cancels to within DOPT_CANCELLED of its terms counts as zero, as does a side
 * within the rounding error of the largest number that went into it. */
#ifndef DOPT_NONLINEAR_POLYTOPE_TABLEAU_H
#define DOPT_NONLINEAR_POLYTOPE_TABLEAU_H

#include "base/arena.h"

#define DOPT_CANCELLED 1e-10

typedef struct {
    size_t rows, columns;
    size_t variables; /* the first columns; the rest are slacks */
    const double *matrix, *sides;
    const int64_t *free;
    const double *origin, *unit; /* the user's variable j is origin[j] + unit[j] * x[j] */
    const double *upper;         /* its upper bound; values that nearly equal it snap to it */
} dopt_polytope;

typedef struct {
    dopt_run *run;
    const dopt_polytope *polytope;
    size_t rows, width; /* the independent rows; each ends with the side and its perturbation */
    double *start;      /* those rows as given */
    double *cells, *reduced;
    double *sizes;  /* by row: the largest number that went into its side */
    int64_t *basis; /* by row */
    bool *barred;   /* the columns that may not enter */
    int64_t pivots;
} dopt_tableau;

enum { DOPT_BOUNDED = -1, DOPT_EMPTY = -2 };

/* Find a vertex. Returns one of the above, or a column that can grow without end. A run that stops
 * gives DOPT_EMPTY. The arrays belong to the arena. */
int64_t dopt_tableau_init(dopt_tableau *tableau, dopt_arena *arena, const dopt_polytope *polytope);

/* Make room for a second tableau of the same polytope. It must be loaded before use. */
bool dopt_tableau_copy(dopt_tableau *copy, dopt_arena *arena, const dopt_tableau *tableau);

/* Start afresh, and bring in the marked columns. The result depends on the marks alone. */
void dopt_tableau_load(dopt_tableau *tableau, const int64_t *marks);

/* Set `reduced` for these costs of the columns, and return the cost of the vertex. */
double dopt_tableau_price(dopt_tableau *tableau, const double *cost);

/* The row that leaves as this column enters, or -1 if none does. */
int64_t dopt_tableau_leaving(const dopt_tableau *tableau, size_t column);

/* Move to a vertex of least cost. Returns DOPT_BOUNDED, or a column that can grow without end. */
int64_t dopt_tableau_minimise(dopt_tableau *tableau, const double *cost);

/* Sets of columns are bits, 32 to a word. */
static inline size_t dopt_mark_words(const dopt_polytope *polytope)
{
    return polytope->columns / 32 + 1;
}

static inline bool dopt_marked(const int64_t *marks, size_t column)
{
    return marks[column / 32] >> column % 32 & 1;
}

static inline void dopt_mark_flip(int64_t *marks, int64_t column)
{
    marks[column / 32] ^= INT64_C(1) << column % 32;
}

/* Mark the basic columns, or only those that are free or above 0, which identify the vertex. */
void dopt_tableau_mark(const dopt_tableau *tableau, bool support, int64_t *marks);

/* The vertex, in the user's variables. */
void dopt_tableau_point(const dopt_tableau *tableau, double *x);

/* Whether each basic variable's column is the unit vector of its row. */
bool dopt_tableau_audit(const dopt_tableau *tableau);

static inline double *dopt_tableau_row(const dopt_tableau *tableau, size_t row)
{
    return tableau->cells + row * tableau->width;
}

#endif
