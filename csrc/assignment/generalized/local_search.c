/* Local search by shifts and swaps of jobs (after Yagiura, Ibaraki and Glover, 2004). An agent may
 * be overloaded, at a penalty that rises while it is and falls once the plan is feasible. */
#include <assert.h>

#include "assignment/generalized/lagrangian.h"
#include "base/arithmetic.h"
#include "base/random.h"

#define EAGER_SWEEPS 30

/* What adding this weight to an agent costs in penalty. */
static double penalty_change(const dopt_gap_local_search *state, const dopt_generalized *problem,
                             size_t agent, int64_t weight)
{
    int64_t over = state->load[agent] - problem->capacity[agent];
    return state->penalties[agent] * (double)(dopt_max(over + weight, 0) - dopt_max(over, 0));
}

static void move(dopt_gap_local_search *state, const dopt_generalized *problem, size_t job,
                 size_t agent)
{
    size_t from = (size_t)state->owner[job];
    state->load[from] -= problem->weight[from * problem->jobs + job];
    state->load[agent] += problem->weight[agent * problem->jobs + job];
    state->owner[job] = (int64_t)agent;
}

/* Make the best shift of this job, or swap with another, that gains more than `least`. */
static bool improve_job(dopt_gap_local_search *state, const dopt_generalized *problem, size_t job,
                        double least)
{
    size_t n = problem->jobs, from = (size_t)state->owner[job], own = from * n + job;
    size_t partner = job, target = from;
    const int64_t *gain = problem->gain, *weight = problem->weight;
    double relief = penalty_change(state, problem, from, -weight[own]);
    for (size_t agent = 0; agent < problem->agents; agent++) {
        size_t cell = agent * n + job;
        if (agent == from || !problem->allowed[cell])
            continue;
        double change = (double)(gain[cell] - gain[own]) - relief -
                        penalty_change(state, problem, agent, weight[cell]);
        if (change > least)
            least = change, target = agent;
    }
    for (size_t other = 0; other < n; other++) {
        size_t agent = (size_t)state->owner[other];
        size_t there = agent * n + job, theirs = agent * n + other, here = from * n + other;
        if (agent == from || !problem->allowed[there] || !problem->allowed[here])
            continue;
        double change = (double)(gain[there] - gain[own]) + (double)(gain[here] - gain[theirs]) -
                        penalty_change(state, problem, from, weight[here] - weight[own]) -
                        penalty_change(state, problem, agent, weight[there] - weight[theirs]);
        if (change > least)
            least = change, target = agent, partner = other;
    }
    if (partner != job)
        move(state, problem, partner, from);
    move(state, problem, job, target);
    return target != from;
}

/* Start with each job at its agent of least reduced cost. */
static bool start(dopt_gap_local_search *state, dopt_gap_relaxation *relaxation)
{
    const dopt_generalized *problem = relaxation->problem;
    size_t m = problem->agents, n = problem->jobs;
    DOPT_TAKE(&relaxation->arena, state->owner, n);
    DOPT_TAKE(&relaxation->arena, state->load, m);
    if (!DOPT_TAKE(&relaxation->arena, state->penalties, m))
        return false;
    double total = 1;
    for (size_t j = 0; j < n; j++) {
        size_t best = 0;
        for (size_t agent = 1; agent < m; agent++)
            if (relaxation->reduced_costs[agent * n + j] < relaxation->reduced_costs[best * n + j])
                best = agent;
        if (!problem->allowed[best * n + j])
            return false;
        state->owner[j] = (int64_t)best;
        state->load[best] += problem->weight[best * n + j];
        total += (double)problem->weight[best * n + j];
    }
    for (size_t agent = 0; agent < m; agent++)
        state->penalties[agent] = relaxation->spread * (double)n / total;
    return true;
}

#ifndef NDEBUG
/* Whether every assignment is allowed, and the loads, which moves update, are their sums. */
static bool local_search_audit(const dopt_gap_local_search *state, const dopt_generalized *problem)
{
    for (size_t agent = 0; agent < problem->agents; agent++) {
        int64_t load = 0;
        for (size_t j = 0, cell = agent * problem->jobs; j < problem->jobs; j++, cell++) {
            if (state->owner[j] != (int64_t)agent)
                continue;
            if (!problem->allowed[cell])
                return false;
            load += problem->weight[cell];
        }
        if (load != state->load[agent])
            return false;
    }
    return true;
}
#endif

/* Returns whether the plan is feasible, and reports it to the run if so. */
static bool offer(const dopt_gap_local_search *state, dopt_gap_relaxation *relaxation)
{
    const dopt_generalized *problem = relaxation->problem;
    int64_t score = 0;
    for (size_t agent = 0; agent < problem->agents; agent++)
        if (state->load[agent] > problem->capacity[agent])
            return false;
    for (size_t j = 0; j < problem->jobs; j++)
        score += problem->gain[(size_t)state->owner[j] * problem->jobs + j];
    dopt_run_offer(relaxation->arena.run, state->owner, score);
    return true;
}

void dopt_gap_improve(dopt_gap_local_search *state, dopt_gap_relaxation *relaxation, int64_t work)
{
    const dopt_generalized *problem = relaxation->problem;
    dopt_run *run = relaxation->arena.run;
    size_t m = problem->agents, n = problem->jobs;
    if (!state->owner)
        state->started = start(state, relaxation);
    for (int sweep = 0;
         state->started && n && !dopt_run_closed(run) &&
         (work > 0 || (sweep < EAGER_SWEEPS && run->search->incumbent == DOPT_NO_SCORE));
         sweep++) {
        for (size_t j = 0; j < n; j++) {
            if (!dopt_run_tick(run, 2 * (n + m)))
                return;
            improve_job(state, problem, j, 1e-9 * relaxation->spread);
        }
        work -= (int64_t)(2 * n * (n + m));
        assert(local_search_audit(state, problem));
        bool feasible = offer(state, relaxation);
        for (size_t agent = 0; agent < m; agent++) {
            double chance = dopt_random_unit(&state->random), *penalty = &state->penalties[agent];
            if (feasible)
                *penalty *= 1 - 0.5 * chance;
            else if (state->load[agent] > problem->capacity[agent])
                *penalty = dopt_fmin(*penalty * (1.05 + 0.3 * chance), 1e3 * relaxation->spread);
        }
        /* A forced move, so that no local optimum holds it for good. */
        improve_job(state, problem, dopt_random_below(&state->random, n), -HUGE_VAL);
    }
}
