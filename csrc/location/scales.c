/* The magnitudes of a location problem's costs, from which the search takes its tolerances and step
 * sizes. */
#include "base/arithmetic.h"
#include "location/location.h"

static void note_term(dopt_location_scales *costs, double size)
{
    costs->least_term = size > 0 ? dopt_fmin(costs->least_term, size) : costs->least_term;
}

dopt_location_scales dopt_location_measure(const dopt_location *problem, const uint8_t *allowed)
{
    dopt_location_scales costs = {.least_term = HUGE_VAL};
    for (size_t stage = 0; stage < problem->stages; stage++) {
        double most = 0;
        for (int64_t option = problem->starts[stage]; option < problem->starts[stage + 1];
             option++) {
            most = dopt_fmax(most, allowed[option] ? fabs(problem->fixed[option]) : 0);
            note_term(&costs, fabs(problem->fixed[option]));
        }
        costs.size += most;
    }
    for (size_t k = 0; k < problem->market_count; k++) {
        const dopt_market *market = &problem->markets[k];
        for (size_t j = 0; j < market->parties; j++) {
            double most = 0, least = HUGE_VAL, second = HUGE_VAL;
            for (size_t port = 0; port < market->ports; port++) {
                double cost = fabs(market->cost[port * market->parties + j]);
                most = dopt_fmax(most, cost < HUGE_VAL ? cost : 0);
                second = dopt_fmin(second, dopt_fmax(least, cost));
                least = dopt_fmin(least, cost);
                note_term(&costs, cost * (double)market->amount[j]);
            }
            costs.size += most * (double)market->amount[j];
            if (market->kind != DOPT_INBOUND) {
                costs.typical += dopt_fmin(second, most) * (double)market->amount[j];
                costs.cheapest += dopt_fmin(least, most) * (double)market->amount[j];
            }
        }
    }
    return costs;
}
