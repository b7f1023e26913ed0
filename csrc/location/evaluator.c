/* The exact cost of a location plan: its fixed costs, plus a transportation problem for each
 * market. */
#include <float.h>

#include "base/floating.h"
#include "location/location.h"

bool dopt_evaluator_init(dopt_evaluator *evaluator, dopt_arena *arena, const dopt_location *problem)
{
    *evaluator = (dopt_evaluator){.problem = problem};
    DOPT_TAKE(arena, evaluator->sums, problem->limits);
    DOPT_TAKE(arena, evaluator->transports, problem->market_count);
    for (size_t k = 0; !arena->failed && k < problem->market_count; k++) {
        const dopt_market *market = &problem->markets[k];
        bool inbound = market->kind == DOPT_INBOUND;
        if (dopt_transport_init(
                &evaluator->transports[k], arena, inbound ? market->parties : market->ports,
                inbound ? market->ports : market->parties, market->shipping, market->tolerance))
            memcpy(evaluator->transports[k].amounts + (inbound ? 0 : market->ports), market->amount,
                   market->parties * sizeof *market->amount);
    }
    return !arena->failed;
}

double dopt_location_cutoff(const dopt_location *problem, int64_t score)
{
    if (score <= DOPT_NO_SCORE + 1)
        return HUGE_VAL;
    return problem->whole_fixed ? DBL_EPSILON * fabs((double)score) - (double)score
                                : -dopt_floating_gain(score);
}

static bool is_admissible(dopt_evaluator *evaluator, const int64_t *x)
{
    const dopt_location *problem = evaluator->problem;
    memset(evaluator->sums, 0, problem->limits * sizeof *evaluator->sums);
    for (size_t block = 0; block < problem->blocks; block++) {
        int64_t weight = 0;
        for (int64_t stage = problem->block_starts[block]; stage < problem->block_starts[block + 1];
             stage++) {
            int64_t option = problem->starts[stage] + x[stage];
            if (problem->fixed[option] == HUGE_VAL)
                return false;
            weight += problem->weight[option];
            for (int64_t k = problem->use_starts[option]; k < problem->use_starts[option + 1]; k++)
                evaluator->sums[problem->use_index[k]] += problem->use[k];
        }
        if (weight < problem->low[block] || weight > problem->high[block])
            return false;
    }
    size_t limit = 0;
    while (limit < problem->limits && evaluator->sums[limit] <= problem->most[limit])
        limit++;
    return limit == problem->limits;
}

static int64_t whole_cost(const dopt_transport *transport)
{
    int64_t cost = 0;
    for (size_t node = 0; node < transport->suppliers + transport->customers; node++) {
        size_t route = dopt_transport_route(transport, node);
        cost += route == SIZE_MAX ? 0 : transport->flow[node] * (int64_t)transport->cost[route];
    }
    return cost;
}

int64_t dopt_evaluator_score(dopt_evaluator *evaluator, const int64_t *x, int64_t least,
                             const double *floors)
{
    const dopt_location *problem = evaluator->problem;
    if (!is_admissible(evaluator, x))
        return DOPT_NO_SCORE;
    double cost = 0, size = 0, cutoff = dopt_location_cutoff(problem, least);
    int64_t whole = 0;
    evaluator->evaluated++;
    for (size_t stage = 0; stage < problem->stages; stage++) {
        int64_t option = problem->starts[stage] + x[stage];
        cost += problem->fixed[option];
        size += fabs(problem->fixed[option]);
        whole += problem->whole_fixed ? problem->whole_fixed[option] : 0;
    }
    for (size_t k = 0; k < problem->market_count; k++) {
        const dopt_market *market = &problem->markets[k];
        dopt_transport *transport = &evaluator->transports[k];
        int64_t *loads = transport->amounts + (market->kind == DOPT_INBOUND ? market->parties : 0);
        double rest = 0;
        for (size_t port = 0, stage = market->first; port < market->ports; port++, stage++)
            loads[port] = market->load[problem->starts[stage] + x[stage]];
        for (size_t later = k + 1; later < problem->market_count; later++)
            rest += floors ? floors[later] : -HUGE_VAL;
        /* Stop as soon as this market's cost, with the bounds on the later ones, passes the
         * cutoff. */
        double room = cutoff - cost - rest + 1e-12 * (size + fabs(rest));
        double part = dopt_transport_solve(transport, room);
        if (part == HUGE_VAL)
            return DOPT_NO_SCORE;
        cost += part;
        size += fabs(part);
        whole += problem->whole_fixed ? whole_cost(transport) : 0;
    }
    return problem->whole_fixed ? -whole : dopt_floating_score(-cost);
}
