/* Iterated tabu search for the quadratic assignment problem (after Taillard, 1991, and Misevičius,
 * 2012). A plan gives each row (facility) a place. Each round perturbs the kept plan, and then
 * repeatedly makes the best swap that does not return both rows to places that they recently
 * left. */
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

    /* These matrices give the change by any swap in constant time. Their rows have `width` entries,
     * which is n rounded up to 8 for vector instructions. moving[i][j] is what row i would cost at
     * row j's place if nothing else moved. The product of the two `terms` corrects that for the
     * pair itself. */
    size_t width;
    double *moving, *transposed, *flow_terms, *distance_terms;
    double *vectors;
    int64_t *banned_until; /* the tabu list, by row and place */
} dopt_tabu;

/* Its arrays belong to the arena. */
bool dopt_tabu_init(dopt_tabu *tabu, dopt_arena *arena, const dopt_quadratic *problem);

/* Go on for at least this many swaps, and offer better plans to the run. */
void dopt_tabu_search(dopt_tabu *tabu, int64_t swaps);

#endif
