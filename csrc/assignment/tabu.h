/* An iterated tabu search over swaps (after Taillard, 1991, and Misevičius, 2012). */
#ifndef DOPT_ASSIGNMENT_TABU_H
#define DOPT_ASSIGNMENT_TABU_H

#include "assignment/permutations.h"
#include "base/arena.h"

typedef struct {
    dopt_run *run;
    const dopt_quadratic *problem;
    int64_t *x, *kept, *round_best;
    double kept_cost;
    int64_t swaps, stale_rounds;
    uint64_t random;

    /* Rows of `width`, which is n rounded up to 8. moving[i][j] is what row i would cost at j's
     * place if nothing else moved. The terms are those that a swap changes between the two. */
    size_t width;
    double *moving, *transposed, *flow_terms, *distance_terms;
    double *vectors;
    int64_t *banned_until; /* by row and place */
} dopt_tabu;

/* Its arrays belong to the arena. */
bool dopt_tabu_init(dopt_tabu *tabu, dopt_arena *arena, const dopt_quadratic *problem);

/* Go on for at least this many swaps, and offer better plans to the run. */
void dopt_tabu_search(dopt_tabu *tabu, int64_t swaps);

#endif
