/* Implicit enumeration of a small subtree, without the simplex (as in Vimont, Boussier and
 * Vasquez, 2008).
 *
 * Each free column has a preferred bound, and moving it to the other costs its reduced cost.
 * Once the free columns are binary and few sets of moves cost less than the gap, trying those
 * sets is quicker than branching. The six cheapest columns are tried at once: for each row, a
 * table gives the set of their 64 combinations that fit a given slack. The rows are scaled to
 * 16-bit integers and rounded so that every plan passes. A few other candidates pass too, so the
 * caller checks each. */
#ifndef DOPT_KNAPSACK_MULTIDIM_ENUMERATION_H
#define DOPT_KNAPSACK_MULTIDIM_ENUMERATION_H

#include "lp/dense/simplex.h"

#define DOPT_ENUMERATION_COLUMNS 64
#define DOPT_ENUMERATION_CANDIDATES 128

typedef struct {
    size_t columns, candidates;
    uint32_t column[DOPT_ENUMERATION_COLUMNS];   /* the free ones, cheapest first */
    uint64_t moves[DOPT_ENUMERATION_CANDIDATES]; /* which of them leave their preferred bound */
} dopt_enumeration;

/* Whether the subtree of a solved relaxation looks small enough. If so, sets the columns. */
bool dopt_enumeration_suits(dopt_enumeration *result, const dopt_simplex *simplex,
                            const dopt_lp *lp, double cutoff);

/* List candidates, among which are all its plans that reach the cutoff. Returns false if there are
 * too many. */
bool dopt_enumeration_run(dopt_enumeration *result, const dopt_simplex *simplex, const dopt_lp *lp,
                          double cutoff);

/* Write a candidate's values of the relaxation's columns to x, by variable. */
void dopt_enumeration_write(const dopt_enumeration *result, const dopt_simplex *simplex,
                            const dopt_lp *lp, size_t candidate, int64_t *x);

#endif
