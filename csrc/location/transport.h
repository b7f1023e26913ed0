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

/* The nodes are the suppliers, then the customers, then a root that takes unused supply at no cost.
 * The basis is a tree on them, and each node stands for the route to its parent. */
typedef struct {
    dopt_run *run;
    size_t suppliers, customers;
    const double *cost;  /* per unit, supplier by supplier; HUGE_VAL forbids a route */
    const double *given; /* the costs before capping; `cost` is either these or `capped` */
    double *capped;      /* NULL if the costs are too alike to need a cap */
    /* of finite costs: the least magnitude but 0, and the greatest */
    double cap, smallest, largest;
    double *cheapest;  /* by customer */
    int64_t tolerance; /* a flow may fall this far below 0 */
    int64_t *amounts;  /* by node; the caller sets them */
    int64_t pivots;

    int64_t *flow;                              /* on the route between a node and its parent */
    uint32_t *parent, *child, *next, *previous; /* the first child, and a list of siblings */
    uint32_t *members;                          /* the nodes of one subtree */
    uint32_t *active; /* the suppliers in the tree; those with nothing to supply may be left out */
    size_t active_count;
    double *potential, *masked;
    bool *inside; /* marks the subtree under the leaving route, during a pivot */
} dopt_transport;

/* Its arrays belong to the arena. */
bool dopt_transport_init(dopt_transport *transport, dopt_arena *arena, size_t suppliers,
                         size_t customers, const double *cost, int64_t tolerance);

/* The least cost; or HUGE_VAL if the demands cannot be met, if that cost is above the cutoff, or if
 * the run stops. */
double dopt_transport_solve(dopt_transport *transport, double cutoff);

/* After a solve: where in `cost` the route above a node is, or SIZE_MAX if it carries nothing. */
size_t dopt_transport_route(const dopt_transport *transport, size_t node);

/* Whether the links form a tree, its flows balance at every node, and its potentials are dual
 * feasible with reduced costs of 0 on the tree. Overwrites `members`. */
bool dopt_transport_audit(dopt_transport *transport);

#endif
