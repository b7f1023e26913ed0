/* One search of one model, and what its parts share. */
#ifndef DOPT_MIP_SEARCH_H
#define DOPT_MIP_SEARCH_H

#include "base/share.h"
#include "lp/sparse/dual.h"
#include "mip/domain.h"
#include "mip/model.h"

/* A value this close to a whole number is not worth branching on. */
#define DOPT_INTEGRALITY 1e-6

/* What a search, its restarts and its side searches are all after. */
typedef struct {
    dopt_run *run;
    const dopt_mip *mip;
    const dopt_model *loaded; /* before any presolve */
    dopt_mip_report *report;

    const int64_t *threshold; /* the least score wanted; `found` may raise it */
    int64_t floor;            /* its first value */
    int64_t ceiling;          /* no score passes this */
    /* Hears of plans that reach the threshold. If `exhaustive`, of each just once. */
    void (*on_plan)(void *caller, const double *x, int64_t score);
    void *caller;
    bool exhaustive;

    double *x;               /* scratch, by variable */
    const double *best;      /* the incumbent, or NULL */
    int64_t undecided_bound; /* a bound on the parts that rounding kept from a verdict */
    int64_t work;            /* of the searches that have ended */
    uint64_t random;
} dopt_mip_context;

/* The mean rise of the objective per unit that branching moved a column, down and up. */
typedef struct {
    double sum[2], count[2];
} dopt_pseudocost;

typedef struct {
    double bound;
    /* How it came from its parent, if by one branch. */
    double parent_objective, distance;
    uint32_t column, depth;
    bool up;
} dopt_node;

/* The relaxation's `row` holds the small terms of the program's row `source`, times `factor`. */
typedef struct {
    uint32_t source, row;
    double factor;
} dopt_indicator;

typedef struct {
    dopt_mip_context *context;
    dopt_arena arena;
    dopt_model model;
    dopt_dual lp;
    dopt_domain domain;
    int level;     /* 0 for the search that proves; side searches are deeper */
    int64_t limit; /* on its work */
    int64_t extra_work, nodes;

    dopt_indicator *indicators; /* one for each of the model's `big_rows` */
    uint32_t *columns; /* by variable, if there are indicators; DOPT_NO_HANDLE if it is gone */

    dopt_node node; /* the current one */
    double *root_lower, *root_upper, *root_reduced, *root_values;
    double root_bound;
    int64_t root_threshold; /* for which the root's bounds were last narrowed */

    dopt_pseudocost *pseudocosts, pooled;
    uint32_t *fractional; /* the integer columns whose values are not whole */
    size_t fractional_count;
    dopt_entry *entries;
    double *values; /* scratch: one per column, then two per variable */
    dopt_snapshot before_branch, before_dive, before_completion;
    int64_t branching_work, lns_work, dive_work, dive_calls, dive_gains, dives;
    double lns_success;    /* the share of the recent side searches that found a better plan */
    double lns_free_share; /* the share of the columns that a side search may change */

    /* Open nodes: the siblings along the current plunge, and the rest. See nodes.c. */
    unsigned char *stack;
    size_t stacked, stack_room, node_size, plunged;
    dopt_node_pool pool;
    uint32_t *general;
    size_t general_count;
    bool donated;        /* some of them to helpers */
    bool infinite_range; /* some integer column has an infinite range */
} dopt_mip_search;

/* Search a model within bounds, until done or until it has worked this much. */
void dopt_mip_search_model(dopt_mip_context *context, const dopt_model *model, const double *lower,
                           const double *upper, int level, int64_t limit);

/* Search the parcel that the run holds. */
void dopt_mip_search_subproblem(dopt_mip_context *context);

static inline int64_t dopt_mip_search_work(const dopt_mip_search *search)
{
    return search->lp.work + search->domain.work + search->extra_work;
}

/* Whether to go on: the run has not stopped, and something may be left to find. */
bool dopt_mip_search_is_running(const dopt_mip_search *search);

/* The objective above which nothing is wanted. */
double dopt_mip_search_cutoff(const dopt_mip_search *search);

/* Solve the current relaxation, prove its bound, and list the fractional columns. A bound above the
 * cutoff comes back as DOPT_CUT_OFF. */
dopt_outcome dopt_mip_solve_relaxation(dopt_mip_search *search, int64_t pivots);

/* Narrow bounds to what can stay below the cutoff, given a proof's bound and penalties. */
bool dopt_fix_by_reduced_cost(dopt_mip_search *search);

/* Round the integer columns, complete the others, and report the result if it is a plan that is
 * wanted. Returns false if rounding errors kept that from being decided. */
bool dopt_mip_try_plan(dopt_mip_search *search, const double *values);

/* Tell the run that nothing unseen has an objective below this. */
void dopt_mip_report_bound(dopt_mip_search *search, double bound);

/* complete.c: give the goal's `x`, whose integers are set, its best continuous part. */
dopt_outcome dopt_mip_complete_plan(dopt_mip_search *search);

/* branch.c: choose among the fractional columns. Returns
 * false if it narrowed the domain instead, or found that it holds nothing. */
typedef struct {
    size_t column;
    bool up_first, empty;
} dopt_branch;
bool dopt_choose_branch(dopt_mip_search *search, dopt_branch *branch);
void dopt_pseudocost_update(dopt_mip_search *search, size_t column, bool up, double distance,
                            double rise);
double dopt_pseudocost_of(const dopt_mip_search *search, size_t column, bool up);

/* heuristics.c: look for plans from the current solved relaxation, which is left as it was. */
void dopt_heuristic_round(dopt_mip_search *search);
void dopt_heuristic_dive(dopt_mip_search *search, int64_t limit);
void dopt_heuristic_lns(dopt_mip_search *search, int64_t limit);

/* indicator.c: append the indicator rows to a presolved model; or, for a model that came with them,
 * only make the arrays. */
bool dopt_indicators_add(dopt_mip_search *search);
bool dopt_indicators_init(dopt_mip_search *search);
/* Fit their sides to the current bounds, as every solve needs. Returns whether any moved. */
bool dopt_indicators_update(dopt_mip_search *search, bool with_error);
/* If the relaxation's values, once rounded, violate such a row: where to split one of its big
 * columns. */
bool dopt_indicators_choose(const dopt_mip_search *search, size_t *column, double *below);

/* nodes.c. */
bool dopt_nodes_init(dopt_mip_search *search);
/* Open the current box and basis as a node, with one column's bounds replaced. */
bool dopt_nodes_push(dopt_mip_search *search, dopt_node node, double lower, double upper);
/* Make another open node the current one. Returns false if none is left, or if the run stops. */
bool dopt_nodes_next(dopt_mip_search *search);
/* Move the plunge's siblings to the pool. */
bool dopt_nodes_end_plunge(dopt_mip_search *search);
/* The least bound of the open nodes. */
double dopt_nodes_bound(const dopt_mip_search *search);
/* Whether a plunge should go on to a node with this bound. */
bool dopt_nodes_is_promising(const dopt_mip_search *search, double bound);

/* tree.c: search from the root. Returns true to ask for a restart within the root's bounds. */
bool dopt_mip_search_tree(dopt_mip_search *search, bool may_restart);

/* The same for a helper, from the nodes in its pool. */
void dopt_mip_search_pool(dopt_mip_search *search);

/* parcel.c. The tree is passed once the search is prepared for the model. */
bool dopt_mip_pass_model(dopt_mip_search *search, dopt_subproblem *subproblem);
bool dopt_mip_pass_tree(dopt_mip_search *search, dopt_subproblem *subproblem);
/* Give open nodes away, if that is wanted. */
void dopt_nodes_donate(dopt_mip_search *search);

/* Narrow the root's bounds for the current threshold. Returns the share of columns fixed. */
double dopt_fix_by_root_reduced_cost(dopt_mip_search *search);

#endif
