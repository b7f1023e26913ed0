/* Domain propagation: each row's minimum activity implies bounds on its columns. A trail records
 * every change of a bound, so that it can be undone. */
#ifndef DOPT_MIP_DOMAIN_H
#define DOPT_MIP_DOMAIN_H

#include "lp/sparse/linear.h"

typedef struct {
    double lower, upper; /* before the change */
    size_t column;
} dopt_change;

typedef struct {
    dopt_arena arena;
    const dopt_linear *linear;
    size_t rows; /* only these first rows propagate; the rest are cuts */
    double *lower, *upper;
    bool continuous; /* narrow continuous columns too */
    int64_t work;

    dopt_change *trail;
    size_t changes, trail_room;
    uint32_t *queue; /* a ring of the rows to look at */
    size_t head, waiting;
    bool *queued;
} dopt_domain;

/* The domain changes the caller's arrays of bounds in place. Release it even if this fails. */
bool dopt_domain_init(dopt_domain *domain, const dopt_linear *linear, double *lower, double *upper);
void dopt_domain_release(dopt_domain *domain);

/* Intersect a column's bounds with these. Returns false if nothing is left. Without memory for the
 * trail it changes nothing, and the run stops. */
bool dopt_domain_narrow(dopt_domain *domain, size_t column, double lower, double upper);

/* Have the next propagation visit one column's rows, or all rows. */
void dopt_domain_enqueue_rows(dopt_domain *domain, size_t column);
void dopt_domain_enqueue_all(dopt_domain *domain);

/* Returns false if some row cannot hold. */
bool dopt_domain_propagate(dopt_domain *domain);

/* Go back to when the trail was this long. */
void dopt_domain_undo(dopt_domain *domain, size_t changes);

/* Whether the bounds lie within those on the trail, and the queue holds just the marked rows. */
bool dopt_domain_audit(const dopt_domain *domain);

/* The minimum activity of a row times `sign`. Infinite terms are counted instead of added. */
typedef struct {
    double sum, size; /* `size` adds up the terms' magnitudes, to bound the rounding error */
    double widest;    /* the greatest range of a term */
    size_t infinite;
} dopt_activity;

dopt_activity dopt_least_activity(const dopt_linear *linear, size_t row, double sign,
                                  const double *lower, const double *upper);

#endif
