/* An integer program with a dense matrix: maximise cost . x subject to low <= matrix . x <= high
 * and 0 <= x <= upper. */
#ifndef DOPT_LP_DENSE_PROGRAM_H
#define DOPT_LP_DENSE_PROGRAM_H

#include "base/run.h"

/* No sum over a row or over the costs reaches DOPT_SUM_LIMIT, and no `upper` passes 2^50. */
typedef struct {
    size_t variables, rows;
    const int64_t *cost, *upper;
    const int64_t *matrix; /* row by row */
    const int64_t *low, *high;

    /* With groups, every variable is binary, and exactly one is 1 in each of the ranges
     * starts[g] .. starts[g + 1] - 1. */
    size_t groups;
    const int64_t *starts;

    /* Whether the last row is a cardinality row: all ones, and worth branching on. */
    bool counts_items;
} dopt_dense_program;

#endif
