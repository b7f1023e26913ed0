/* Published algorithms for the 0/1 knapsack with several resources. Each searches for plans better
 * than the run's incumbent, and leaves the last one found in `x`.
 *
 * The program has no groups and no lower limits; costs, weights and capacities are not negative;
 * every `upper` is 1, and every item fits by itself. */
#ifndef DOPT_KNAPSACK_PUBLISHED_ZERO_ONE_H
#define DOPT_KNAPSACK_PUBLISHED_ZERO_ONE_H

#include "lp/dense/program.h"

typedef struct {
    int64_t iterations;
    int64_t best_iteration; /* the one that found the last incumbent */
    int64_t peak_nodes;     /* open at one time */
} dopt_iteration_counters;

/* Emelichev and Komlik's psi 1 and psi 2 (IV §3). Stops early once bound - incumbent is at most
 * delta * bound. */
void dopt_greedy_sequence(dopt_run *run, const dopt_dense_program *program, bool skip_subsets,
                          double delta, int64_t *x, dopt_iteration_counters *counters);

/* Yukhymenko's branch and bound, which fixes the items in the order of `queue`. */
void dopt_queue_search(dopt_run *run, const dopt_dense_program *program, const int64_t *queue,
                       bool full_lp, bool depth_first, int64_t *x,
                       dopt_iteration_counters *counters);

/* Take each item of the queue that still fits. */
void dopt_queue_greedy(dopt_run *run, const dopt_dense_program *program, const int64_t *queue,
                       int64_t *x);

typedef struct {
    int64_t ants, iterations;
    double alpha, beta, evaporation, pheromone;
    uint64_t seed;
} dopt_colony_settings;

/* attraction[j] is the item's Y(c), before it is raised to beta. */
void dopt_ant_colony(dopt_run *run, const dopt_dense_program *program, const double *attraction,
                     dopt_colony_settings settings, int64_t *x, dopt_iteration_counters *counters);

/* From the plan `start`, while the temperature falls evenly to 0. */
void dopt_annealing(dopt_run *run, const dopt_dense_program *program, const int64_t *start,
                    double temperature, int64_t steps, uint64_t seed, int64_t *x,
                    dopt_iteration_counters *counters);

/* Emelichev and Komlik's A(1, alpha, beta) (VI §2), where `queue` is sorted by the weighting beta.
 * Given the items `by_value` as well, A(2, alpha, beta). */
void dopt_local_stochastic(dopt_run *run, const dopt_dense_program *program, const int64_t *queue,
                           const int64_t *by_value, int64_t alpha, int64_t iterations,
                           uint64_t seed, int64_t *x, dopt_iteration_counters *counters);

/* Tighten the run's bound to the least of the Dantzig bounds. */
void dopt_bound_by_rows(dopt_run *run, const dopt_dense_program *program);

#endif
