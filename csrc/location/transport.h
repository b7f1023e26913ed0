/* The transportation problem, by the dual simplex on a spanning tree: meet every demand from
 * supplies that need not be used up, at the least cost.
 *
 * Amounts may change between solves, and the last tree is still a valid start. Flows are integers,
 * so degenerate trees cause no trouble; ties in cost fall back on Bland's rule.
 *
 * A prohibitive cost in the tree would drown the others in the potentials. So costs are capped far
 * above those that matter, and the cap rises only while a capped route carries something. */
#ifndef DOPT_LOCATION_TRANSPORT_H
#define DOPT_LOCATION_TRANSPORT_H

#include "base/arena.h"

/* Nodes are the suppliers, then the customers, then a root that takes what is left over. */
typedef struct {
    dopt_run *run;
    size_t suppliers, customers;
    const double *cost; /* per unit, supplier by supplier; HUGE_VAL forbids a route */
    const double *given;
    double *capped;                /* NULL if the costs are too alike to need a cap */
    double cap, smallest, largest; /* the last two are sizes of finite costs other than 0 */
    double *cheapest;              /* by customer */
    int64_t tolerance;             /* a flow may fall this far below 0 */
    int64_t *amounts;              /* by node; the caller sets them */
    int64_t pivots;

    int64_t *flow; /* on the route between a node and its parent */
    uint32_t *parent, *child, *next, *previous, *members;
    uint32_t *active; /* the suppliers in the tree; those with nothing to supply may be left out */
    size_t active_count;
    double *potential, *masked;
    bool *inside;
} dopt_transport;

/* Its arrays belong to the arena. */
bool dopt_transport_init(dopt_transport *transport, dopt_arena *arena, size_t suppliers,
                         size_t customers, const double *cost, int64_t tolerance);

/* The least cost; or HUGE_VAL if the demands cannot be met, if that cost is above the cutoff, or if
 * the run stops. */
double dopt_transport_solve(dopt_transport *transport, double cutoff);

/* After a solve: where in `cost` the route above a node is, or SIZE_MAX if it carries nothing. */
size_t dopt_transport_route(const dopt_transport *transport, size_t node);

#endif
