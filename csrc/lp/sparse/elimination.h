/* Gaussian elimination of a square sparse matrix (Suhl and Suhl, 1990). Singleton columns and rows
 * come first, because they cause no fill-in. What remains is the nucleus, whose pivots are chosen
 * by Markowitz's rule with a threshold for stability, until it is dense enough to treat as such. */
#ifndef DOPT_LP_SPARSE_ELIMINATION_H
#define DOPT_LP_SPARSE_ELIMINATION_H

#include "base/arena.h"
#include "lp/sparse/lines.h"

#define DOPT_NO_SLOT UINT32_MAX
#define DOPT_NEGLIGIBLE_ENTRY 1e-14
#define DOPT_SINGULAR_PIVOT 1e-11

typedef struct {
    uint32_t next, previous;
} dopt_link;

typedef struct {
    dopt_run *run;
    size_t size;
    dopt_lines columns, rows; /* the caller fills `columns`; elimination destroys both */

    /* Each pivot takes the next slot. It writes there its reciprocal, the multipliers of its column
     * by row, and the rest of its row by column. Those lines lie in order, without gaps. */
    size_t slot;
    double *reciprocals;
    dopt_lines *lower, *upper;
    uint32_t *row_slots, *column_slots; /* DOPT_NO_SLOT for those that have no pivot */
    size_t work;

    uint32_t *row_counts, *column_counts, *queue;
    dopt_link *row_links, *column_links; /* circular lists of the lines of each length */
    double *largest, *multipliers;       /* by column, and by row */
    double *dense;
    size_t dense_room;
} dopt_elimination;

void dopt_elimination_init(dopt_elimination *matrix, dopt_arena *arena, size_t room);
void dopt_elimination_release(dopt_elimination *matrix);

/* Take as many pivots as the matrix's rank allows. Returns false if the run stops. */
bool dopt_eliminate(dopt_elimination *matrix);

/* For the stages of the elimination: the later stages, and the start of a pivot whose column and
 * row have at most so many terms. */
bool dopt_eliminate_nucleus(dopt_elimination *matrix, size_t left);
bool dopt_eliminate_dense(dopt_elimination *matrix, size_t left);

static inline bool dopt_elimination_pivot(dopt_elimination *matrix, size_t row, size_t column,
                                          double value, size_t lower_terms, size_t upper_terms)
{
    size_t slot = matrix->slot++;
    matrix->row_slots[row] = matrix->column_slots[column] = (uint32_t)slot;
    matrix->reciprocals[slot] = 1 / value;
    return dopt_lines_open(matrix->run, matrix->lower, slot, lower_terms) &&
           dopt_lines_open(matrix->run, matrix->upper, slot, upper_terms);
}

#endif
