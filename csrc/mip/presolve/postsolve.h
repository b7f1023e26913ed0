/* The postsolve: the equations by which presolve substituted variables, from which a plan of the
 * reduced model gets those variables back. */
#ifndef DOPT_MIP_PRESOLVE_POSTSOLVE_H
#define DOPT_MIP_PRESOLVE_POSTSOLVE_H

#include "base/arena.h"
#include "lp/sparse/sparse.h"
#include "mip/mip.h"

/* A continuous value is usually off by less than this share of the numbers that it came from. */
#define DOPT_NOISE 1e-13

/* The pivot times the variable, plus `length` terms, equals the side. If it was an `integer`
 * column, so were those of the terms, and the arithmetic is exact. */
typedef struct {
    double pivot, side;
    uint32_t variable, length;
    bool integer;
} dopt_substitution;

/* In the order in which they were made. The terms lie end to end, and are indexed by variable. */
typedef struct {
    dopt_substitution *substitutions;
    dopt_term *terms;
    size_t count, term_count;
} dopt_postsolve;

/* Make `to` a copy of one list followed by another. */
bool dopt_postsolve_join(dopt_arena *arena, dopt_postsolve *to, const dopt_postsolve *first,
                         const dopt_postsolve *second);

/* Compute the substituted variables of `x` from the others. A continuous one is kept within its
 * bounds, and cleaned of noise up to the share `near` of its terms. Returns false if an integer one
 * is out of bounds. */
bool dopt_postsolve_apply(const dopt_postsolve *self, const dopt_mip *mip, double *x, double near);

/* A continuous variable's value within its bounds, and moved by up to `room` if that takes it to a
 * bound, to 0 or to a short decimal. */
double dopt_mip_clean_value(const dopt_mip *mip, size_t variable, double value, double room);

#endif
