/* Depth-first enumeration of the plans of a pure-integer program, by bound propagation alone.
 *
 * It halves the range of the first variable that is not fixed, upper half first, so the plans come
 * in descending lexicographic order. A node costs far less than a linear program would, but some
 * dead ends only a linear program can see. So the search gives up once it has worked too long for
 * the plans that it has found, and leaves the rest to branch and cut. */
#ifndef DOPT_MIP_ENUMERATE_H
#define DOPT_MIP_ENUMERATE_H

#include "base/run.h"

/* Sparse rows with low <= sum <= high, where a side of DOPT_SUM_LIMIT in size means none. Within
 * the bounds, the magnitudes of a row's terms add up to less than half of that limit. */
typedef struct {
    size_t variables, rows;
    const int64_t *starts, *index, *coefficients, *low, *high;
    const int64_t *lower, *upper;
} dopt_whole_program;

/* The search may read this many terms, and each plan earns it so many passes over the program. */
typedef struct {
    int64_t at_first, passes_per_plan;
} dopt_patience;

typedef struct dopt_enumerator dopt_enumerator;

/* Returns NULL if the run stops. The enumerator keeps no pointer into the program. */
dopt_enumerator *dopt_enumerator_new(dopt_run *run, const dopt_whole_program *program,
                                     dopt_patience patience);
void dopt_enumerator_free(dopt_enumerator *self);

/* Find up to `count` further plans, and write them to `plans` unless that is NULL. Returns how
 * many there were. They are fewer only at the end, if the search gives up, or if the run stops. */
size_t dopt_enumerator_next(dopt_enumerator *self, int64_t *plans, size_t count);

bool dopt_enumerator_gave_up(const dopt_enumerator *self);
int64_t dopt_enumerator_nodes(const dopt_enumerator *self);

/* The last plan that was found, if any was. */
const int64_t *dopt_enumerator_last(const dopt_enumerator *self);

#endif
