/* LP-based branch and cut: the state of one search of one model, and the functions that its files
 * share.
 *
 * A search starts in root.c, which presolves, adds cuts and restarts. tree.c then processes the
 * nodes: it takes one from nodes.c, bounds it in relax.c, and splits it as branch.c chooses. The
 * heuristics may start a sub-MIP, which is another search with a work limit.
 *
 * The caller maximises an integer score, whereas the relaxation minimises a scaled objective.
 * model.h converts between the two. */
#ifndef DOPT_MIP_SEARCH_H
#define DOPT_MIP_SEARCH_H

#include "base/arithmetic.h"
#include "base/share.h"
#include "lp/sparse/dual.h"
#include "mip/model.h"
#include "mip/propagation/conflict.h"

/* A value this close to a whole number is not worth branching on. */
#define DOPT_INTEGRALITY 1e-6

/* What a search shares with its restarts and its sub-MIPs. */
typedef struct {
    dopt_run *run;
    const dopt_mip *mip;
    const dopt_model *loaded; /* before any presolve */
    dopt_mip_report *report;

    const int64_t *threshold; /* the least score wanted; `on_plan` may raise it */
    int64_t floor;            /* the threshold's first value */
    int64_t ceiling;          /* no score passes this */
    /* Receives the plans that reach the threshold. An `exhaustive` search is for a ranking: it must
     * report every such plan exactly once, so it uses no heuristics and no dual reductions. */
    void (*on_plan)(void *caller, const double *x, int64_t score);
    void (*start_over)(void *caller); /* of a ranking: forget the plans reported so far */
    void *caller;
    bool exhaustive;
    size_t wanted; /* how many plans a ranking keeps */
    /* Presolve takes a row that fails by a few roundings to hold. If the program then refuses a
     * point of the model, a dual reduction may have given up good plans for that one. The search is
     * then `misled`: it stops, and starts again as a `cautious` one, without such reductions. A
     * tree that is shared with workers cannot start again, so it leaves the node undecided. */
    bool misled, cautious;

    double *x;               /* the plan being tried, by variable */
    double *sums;            /* scratch, by row of the loaded model */
    int64_t reported;        /* its score if it went to `on_plan`, and otherwise DOPT_NO_SCORE */
    bool refused;            /* it breaks a row of the program */
    const double *best;      /* the incumbent, or NULL */
    const double *optimum;   /* the one that a ranking starts from, or NULL */
    int64_t undecided_bound; /* bounds the scores of nodes that rounding errors left undecided */
    int64_t work;            /* of the searches that have ended */
    /* The work of the last decision diagram if it served, and of all those that did not. */
    int64_t diagram_work, vain_diagram_work;
    uint64_t random;
} dopt_mip_context;

/* A pseudocost: the mean rise of the objective per unit that branching moved a column. Index 0 is
 * for branching down, and 1 for up. */
typedef struct {
    double sum[2], count[2];
    double inferences[2]; /* how many bounds its recent branches implied */
    double conflicts[2];  /* how often such a bound was in a nogood, recent ones counting most */
} dopt_pseudocost;

typedef struct {
    double bound;
    /* The branch that made the node. `distance` is how far it moved the column's value, for the
     * pseudocosts, or 0 if the node did not come from a fractional value. */
    dopt_bound branch;
    double parent_objective, distance;
    uint32_t depth;
    uint32_t changes; /* during its plunge: the length of the trail before the branch */
} dopt_node;

typedef enum {
    DOPT_BY_DIVING,
    DOPT_BY_NEIGHBOURHOOD,
    DOPT_BY_JUMPING,
    DOPT_BY_PUMPING,
    DOPT_BY_ROUNDING,
    DOPT_BY_CLAUSES,
    DOPT_HEURISTIC_COUNT
} dopt_heuristic;

typedef struct {
    int64_t work;
    double failures; /* the share of its recent calls that found no better plan */
} dopt_heuristic_record;

typedef struct dopt_clause_search dopt_clause_search;
typedef struct dopt_jump_state dopt_jump_state;
typedef struct dopt_implicit_search dopt_implicit_search;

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
    int level;     /* 0 for the main search, and more for a sub-MIP */
    int64_t limit; /* on its work */
    int64_t extra_work, nodes;
    bool has_known_plan; /* it was within the bounds that this search was given */

    dopt_indicator *indicators; /* one for each of the model's `big_rows` */
    /* If there are indicators: each variable's column, or DOPT_NO_HANDLE if presolve fixed it. */
    uint32_t *columns;

    /* The relaxation has the model's rows, then cuts, and then any lazy rows that came later. */
    size_t model_rows, rows_after_cuts;

    dopt_conflict conflict;
    dopt_term *proof;       /* scratch for a dual proof */
    double conflict_weight; /* what the next nogood adds to the `conflicts` of its columns */
    int64_t learning_work, learned_prunings;
    dopt_clause_search *clause_search;
    dopt_implicit_search *implicit_search;

    int effort;         /* how often the tree has stalled, and the root has been cut further */
    double uncut_bound; /* the root's objective before any cuts */

    dopt_node node; /* the current one */
    double *root_lower, *root_upper, *root_reduced, *root_values;
    double root_bound;
    int64_t root_threshold; /* for which the root's bounds were last narrowed */
    bool root_narrowed;     /* those bounds may be narrower than the domain's */

    dopt_pseudocost *pseudocosts, pooled;
    uint32_t *fractional; /* the integer columns whose values are not whole */
    size_t fractional_count;
    dopt_entry *entries;
    double *values; /* scratch: n numbers, then two for each variable of the simplex */
    dopt_snapshot before_branch, before_dive, before_completion;
    int64_t branching_work;

    dopt_heuristic_record records[DOPT_HEURISTIC_COUNT];
    int64_t next_heuristic;              /* none is due before this much work */
    int64_t turn, dives, neighbourhoods; /* counters, by which variants take turns */
    double free_shares[2];               /* of the integer columns, in each kind of neighbourhood */
    dopt_jump_state *jump_state;

    /* The open nodes. A plunge is a depth-first descent, whose unvisited siblings wait on the
     * stack. All other nodes are in the pool, by bound. `plunged` counts the nodes of this
     * plunge. */
    unsigned char *stack;
    size_t stacked, stack_room, node_size, plunged;
    size_t node_rows; /* how many rows a node's record has room for */
    dopt_node_pool pool;
    uint32_t *general; /* the integer columns that are not binary */
    size_t general_count;
    bool donated;        /* some nodes have gone to other workers */
    bool infinite_range; /* some integer column has an infinite range */
} dopt_mip_search;

/* Search a model within bounds, until done or until it has worked this much. */
void dopt_mip_search_model(dopt_mip_context *context, const dopt_model *model, const double *lower,
                           const double *upper, int level, int64_t limit, bool has_known_plan);

/* Search the subproblem that another worker donated, which the run holds. */
void dopt_mip_search_subproblem(dopt_mip_context *context);

/* Allocate `values` and the snapshots, whose sizes depend on the simplex's room for rows. */
bool dopt_mip_take_scratch(dopt_mip_search *search);

static inline int64_t dopt_mip_search_work(const dopt_mip_search *search)
{
    return search->lp.work + search->domain.work + search->extra_work;
}

/* Whether a ranking need not list the plans that differ only in such columns. */
static inline bool dopt_mip_is_out_of_focus(const dopt_mip_search *search, size_t column)
{
    const int64_t *focus = search->context->mip->focus;
    return focus && search->context->exhaustive && !focus[search->model.origin[column]];
}

/* Whether to go on: the run has not stopped, and something may be left to find. */
bool dopt_mip_search_is_running(const dopt_mip_search *search);

/* The objective above which nothing is wanted. */
double dopt_mip_search_cutoff(const dopt_mip_search *search);

/* relax.c: solve the current relaxation, compute its safe bound, and list the fractional columns. A
 * bound above the cutoff comes back as DOPT_CUT_OFF. */
dopt_outcome dopt_mip_solve_relaxation(dopt_mip_search *search, int64_t pivots);

/* Propagate the domain under the current cutoff, and learn from a failure. `branch` first starts a
 * new level with this bound. Both return false if nothing is left. */
bool dopt_mip_propagate(dopt_mip_search *search);
bool dopt_mip_branch(dopt_mip_search *search, dopt_bound bound);

/* The whole number nearest to a value, within a column's current bounds. */
static inline double dopt_mip_round(const dopt_dual *lp, size_t column, double value)
{
    return dopt_fmin(dopt_fmax(floor(value + 0.5), lp->lower[column]), lp->upper[column]) + 0.0;
}

/* The bound that rounds a column's value up or down. */
static inline dopt_bound dopt_rounding(size_t column, double value, bool up)
{
    return (dopt_bound){up ? ceil(value) : -floor(value), 2 * (uint32_t)column + !up};
}

/* Undo every branch, and narrow the root by all that has been learned. Returns false if that leaves
 * nothing. */
bool dopt_mip_return_to_root(dopt_mip_search *search);

/* Reduced-cost fixing: narrow each integer column to the values that keep the last safe bound
 * within the cutoff, and propagate. Returns false if nothing is left. */
bool dopt_fix_by_reduced_cost(dopt_mip_search *search);

/* Round the integer columns, complete the others, and report the result if it is a plan that is
 * wanted. Returns false if rounding errors kept that from being decided. */
bool dopt_mip_try_plan(dopt_mip_search *search, const double *values);
/* The same within other bounds than the current node's. */
bool dopt_mip_try_within(dopt_mip_search *search, const double *values, const double *lower,
                         const double *upper);

/* Tell the run that nothing unseen has an objective below this. */
void dopt_mip_report_bound(dopt_mip_search *search, double bound);

/* learning.c: after the search's domain has failed, or its relaxation was cut off, keep the
 * reason as a nogood, if that has been paying. */
void dopt_learn_from_propagation(dopt_mip_search *search);
void dopt_learn_from_relaxation(dopt_mip_search *search);
/* Give a domain the dual proof by which the relaxation was just cut off. Returns whether the domain
 * fails by it. */
bool dopt_add_dual_proof(dopt_mip_search *search, dopt_domain *domain);

void dopt_clause_search_release(dopt_mip_search *search);

/* complete.c: the integers of the context's `x` are set; give it its best continuous part. */
dopt_outcome dopt_mip_complete_plan(dopt_mip_search *search);

/* branch.c: choose a fractional column to branch on. Returns false if strong branching ruled out
 * one side instead. The domain is then narrowed to the other, and `empty` says if that failed
 * too. */
typedef struct {
    size_t column;
    bool up_first, empty;
} dopt_branch;
bool dopt_choose_branch(dopt_mip_search *search, dopt_branch *branch);
/* Record that moving a column by `distance` raised the objective by `rise`. */
void dopt_pseudocost_update(dopt_mip_search *search, size_t column, bool up, double distance,
                            double rise);
double dopt_pseudocost_of(const dopt_mip_search *search, size_t column, bool up);

/* heuristics/schedule.c: run a heuristic for about this much work, or whichever is due. Both return
 * whether one ran; the relaxation must then be solved again. */
bool dopt_run_heuristic(dopt_mip_search *search, dopt_heuristic which, int64_t work);
bool dopt_run_due_heuristic(dopt_mip_search *search);

/* indicator.c: `add` appends the indicator rows to a presolved model. `init` only makes the arrays,
 * for a donated model that has the rows already. */
bool dopt_indicators_add(dopt_mip_search *search);
bool dopt_indicators_init(dopt_mip_search *search);
/* Fit their sides to the current bounds, as every solve needs. Returns whether any moved. */
bool dopt_indicators_update(dopt_mip_search *search, bool with_error);
/* Whether the relaxation's values, once rounded, violate a big-M row. If so, it gives a column to
 * branch on, and the greatest value of its lower branch. */
bool dopt_indicators_choose(const dopt_mip_search *search, size_t *column, double *below);

/* known_plan.c: whether there is a known plan, and it lies within these bounds. */
bool dopt_known_plan_is_within(const dopt_model *model, const double *lower, const double *upper);
/* Whether the known plan is wanted and within the current bounds. Ask this before a step, and then
 * assert that the plan survives it. `open` is false if the step pruned the node. */
bool dopt_known_plan_is_at_stake(const dopt_mip_search *search);
bool dopt_known_plan_survives(const dopt_mip_search *search, bool was_at_stake, bool open);
#ifdef NDEBUG
#define DOPT_NOTE_KNOWN_PLAN(search) (void)0
#else
#define DOPT_NOTE_KNOWN_PLAN(search) bool at_stake = dopt_known_plan_is_at_stake(search)
#endif
#define DOPT_ASSERT_KNOWN_PLAN(search, open) \
    assert(dopt_known_plan_survives(search, at_stake, open))
/* Whether a row that is to hold everywhere keeps the known plan; the whole model; and a nogood. */
bool dopt_known_plan_meets(const dopt_mip_search *search, const dopt_term *terms, size_t count,
                           double low, double high);
bool dopt_known_plan_is_in_model(const dopt_mip_search *search);
bool dopt_known_plan_escapes(const dopt_mip_search *search, const dopt_conflict *conflict);

/* lazy.c: whether the program has gained rows that the relaxation lacks. */
bool dopt_lazy_rows_are_waiting(const dopt_mip_search *search);
/* Add any such rows. That may move the simplex's arrays, so no heuristic may be
 * under way. Returns false if the run stops. */
bool dopt_lazy_rows_add(dopt_mip_search *search);

/* nodes.c: lay out the records of the open nodes, once the root's cuts are final. */
bool dopt_nodes_init(dopt_mip_search *search);
void dopt_nodes_release(dopt_mip_search *search);
/* Widen the records if the model has outgrown them. */
bool dopt_nodes_fit_rows(dopt_mip_search *search);
/* Store the current bounds and basis, with the node's branch, as an open node. */
bool dopt_nodes_push(dopt_mip_search *search, dopt_node node);
/* Make another open node the current one. Returns false if none is left, or if the run stops. */
bool dopt_nodes_next(dopt_mip_search *search);
/* Move the plunge's siblings to the pool. The current node is lost. */
bool dopt_nodes_end_plunge(dopt_mip_search *search);
/* The least bound of the open nodes. */
double dopt_nodes_bound(const dopt_mip_search *search);
/* The share of the root's gap that the tree has yet to close, which is 1 without an incumbent. */
double dopt_nodes_open_gap(const dopt_mip_search *search);
#define DOPT_GUIDED_NODES 1000
/* A ranking's first plunge follows the optimum, and stays near it for a while. The next plans are
 * often there, and it has no heuristics to find them. */
static inline bool dopt_nodes_are_guided(const dopt_mip_search *search)
{
    return search->context->optimum && search->nodes < DOPT_GUIDED_NODES;
}
/* Whether a plunge should go on to a node with this bound. */
bool dopt_nodes_is_promising(const dopt_mip_search *search, double bound);
/* Whether every open node holds a full basis, and those in the pool are in order of their bounds.
 */
bool dopt_nodes_audit(const dopt_mip_search *search);

/* root.c: solve the root, alternating with reduced-cost fixing for a few rounds. Keep the result,
 * so that the fixing can be repeated whenever the incumbent improves. */
dopt_outcome dopt_mip_solve_root(dopt_mip_search *search);

static inline bool dopt_mip_is_fractional(const dopt_mip_search *search, dopt_outcome outcome)
{
    return outcome == DOPT_SOLVED && search->fractional_count && dopt_mip_search_is_running(search);
}

/* cuts/rounds.c: add rounds of cuts to the solved root, as the search's `effort` allows. */
dopt_outcome dopt_cut_rounds(dopt_mip_search *search);

typedef enum {
    DOPT_TREE_ENDED,
    DOPT_TREE_SHRANK, /* so many columns are now fixed at the root that a restart would pay */
    DOPT_TREE_STALLED /* the work has passed `patience`, and the end is not near */
} dopt_tree_ending;

/* tree.c: search from the root. Only if it `may_restart` can it give up the tree. */
dopt_tree_ending dopt_mip_search_tree(dopt_mip_search *search, bool may_restart, int64_t patience);

/* The same for a worker, from the donated nodes in its pool. */
void dopt_mip_search_pool(dopt_mip_search *search);

/* Try a point that the search is about to exclude. If there is no verdict on it, the current node
 * stays undecided. If the program refuses it, the search may be `misled`. */
void dopt_mip_try_leaf(dopt_mip_search *search, const double *values);
/* Whether the program has refused the last point tried, in a search with dual reductions. */
bool dopt_mip_is_misled(const dopt_mip_search *search);

/* ranking/implicit.c: both close the current node, whose relaxation is solved, and may open others
 * for a part of its plans; or else return false. The first is for an integral solution, whose plan
 * it reports. The second tries a fractional node's subtree without the relaxation. */
bool dopt_mip_accept_integral(dopt_mip_search *search);
bool dopt_mip_enumerate_subtree(dopt_mip_search *search);
void dopt_implicit_search_release(dopt_mip_search *search);

/* ranking/paths.c: report all the wanted plans of a solved root without a tree, or else report none
 * and return false. */
bool dopt_mip_rank_by_diagram(dopt_mip_search *search);

/* subproblem.c: pack or unpack a donation. The receiver prepares its search between the two
 * calls. */
bool dopt_mip_pass_model(dopt_mip_search *search, dopt_subproblem *subproblem);
bool dopt_mip_pass_tree(dopt_mip_search *search, dopt_subproblem *subproblem);
/* Donate open nodes, if another worker is waiting for some. */
void dopt_nodes_donate(dopt_mip_search *search);

/* relax.c: repeat the root's reduced-cost fixing for the current threshold. Returns the share of
 * the columns that are fixed. */
double dopt_fix_by_root_reduced_cost(dopt_mip_search *search);

#endif
