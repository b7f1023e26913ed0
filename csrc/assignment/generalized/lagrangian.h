/* The Lagrangian relaxation of a generalised assignment problem (GAP), given a partial assignment.
 *
 * The constraints that each job goes to exactly one agent are relaxed, with a multiplier per job.
 * What is left is a 0/1 knapsack problem for each agent, which dynamic programming solves. Gains
 * are maximised, so the bound is an upper one and the multipliers minimise it. */
#ifndef DOPT_ASSIGNMENT_GENERALIZED_LAGRANGIAN_H
#define DOPT_ASSIGNMENT_GENERALIZED_LAGRANGIAN_H

#include "assignment/generalized/generalized.h"
#include "lp/subgradient.h"

#define DOPT_UNASSIGNED (-1)

typedef struct {
    dopt_arena arena;
    const dopt_generalized *problem;
    int64_t work, pricings;
    int64_t worst; /* no plan scores less */
    double spread; /* the mean range of a job's gains */

    /* The partial assignment: each job's agent, each agent's remaining capacity, and the gain so
     * far. A job without an agent is open. `allowed` is by agent and job. */
    int64_t *owner, *room, score;
    uint8_t *allowed;

    /* Each agent's knapsack: the open jobs that it can take, with their gains. Their weights
     * (`sizes`) and its capacity (`widths`) are in the units of its table. */
    size_t *counts, open_count;
    uint32_t *open, *jobs;
    int32_t *sizes, *widths;
    double *gains;

    /* From the last bound: how many agents took each job, and the last of them. `margin` is what
     * the bound includes for rounding errors. */
    double *takers, margin;
    int64_t *taker;
    /* By agent and job: how far the bound falls if that assignment is forced. */
    double *reduced_costs;

    dopt_subgradient subgradient;
    double *packed, *trial; /* multipliers: of the open jobs in order, and by job */
    double *table, *profits, *removal_costs;
    size_t table_room;
    uint32_t *items;
} dopt_gap_relaxation;

/* Release it even if this fails. */
bool dopt_gap_relaxation_init(dopt_run *run, dopt_gap_relaxation *relaxation,
                              const dopt_generalized *problem);
void dopt_gap_relaxation_release(dopt_gap_relaxation *relaxation);

/* Rebuild the agents' knapsacks after a change to the partial assignment. */
void dopt_gap_relaxation_update(dopt_gap_relaxation *relaxation);

/* Whether the score and the remaining capacities are those of a feasible partial assignment. */
bool dopt_gap_relaxation_audit(const dopt_gap_relaxation *relaxation);

/* Lower the bound by subgradient steps from these multipliers, and return it. Stops early once it
 * is below `cutoff`, or if the agents take each job exactly once. */
double dopt_gap_bound(dopt_gap_relaxation *relaxation, double *multipliers, double cutoff,
                      int steps);

/* The same from scratch and for longer, with no cutoff but the worst score. */
double dopt_gap_root_bound(dopt_gap_relaxation *relaxation, double *multipliers);

/* Set the reduced costs of the open jobs' allowed assignments, and return the bound. */
double dopt_gap_reduced_costs(dopt_gap_relaxation *relaxation, const double *multipliers);

/* A local search that may overload agents, at a penalty that adapts. */
typedef struct {
    int64_t *owner, *load;
    double *penalties;
    uint64_t random;
    bool started;
} dopt_gap_local_search;

/* Go on for about this much work, or a little more to find a first plan. Reports better plans to
 * the run. */
void dopt_gap_improve(dopt_gap_local_search *state, dopt_gap_relaxation *relaxation, int64_t work);

#endif
