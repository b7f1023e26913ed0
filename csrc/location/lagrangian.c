#include "location/lagrangian.h"

#include <assert.h>

#include "base/arithmetic.h"
#include "base/simd.h"
#include "base/sort.h"

bool dopt_relaxation_init(dopt_location_relaxation *state, dopt_arena *arena,
                          const dopt_location *problem)
{
    size_t options = (size_t)problem->starts[problem->stages], most = 0,
           markets = problem->market_count;
    *state =
        (dopt_location_relaxation){.run = arena->run, .problem = problem, .count = problem->limits};
    DOPT_TAKE(arena, state->costs, options);
    DOPT_TAKE(arena, state->transport_costs, markets * options);
    DOPT_TAKE(arena, state->constants, markets + 1);
    DOPT_TAKE(arena, state->ports, markets * problem->stages);
    for (size_t k = 0; k < markets; k++) {
        const dopt_market *market = &problem->markets[k];
        uint32_t *lists = dopt_arena_take(arena, market->ports * market->parties, sizeof *lists);
        for (size_t port = 0; lists && port < market->ports; port++)
            state->ports[k * problem->stages + port] =
                (dopt_port){0, lists + port * market->parties, HUGE_VAL};
        state->count += market->parties;
        most = market->parties > most ? market->parties : most;
    }
    DOPT_TAKE(arena, state->entries, 2 * most + 1);
    DOPT_TAKE(arena, state->reduced, most + 8);
    DOPT_TAKE(arena, state->amounts, most + 1);
    DOPT_TAKE(arena, state->total_costs, most + 1);
    return !arena->failed;
}

void dopt_relaxation_describe(const dopt_location_relaxation *state, double *multipliers,
                              double *sizes, int8_t *signs)
{
    const dopt_location *problem = state->problem;
    for (size_t k = 0; k < problem->market_count; k++) {
        const dopt_market *market = &problem->markets[k];
        double mean = 0;
        for (size_t j = 0; j < market->parties; j++)
            mean += (double)market->amount[j] / (double)market->parties;
        for (size_t j = 0; j < market->parties; j++) {
            double least = HUGE_VAL;
            for (size_t port = 0; port < market->ports; port++)
                least = dopt_fmin(least, market->cost[port * market->parties + j]);
            *multipliers++ = market->kind == DOPT_INBOUND || least == HUGE_VAL ? 0 : least;
            /* This lies between the two usual scalings: one multiplier per party, or per unit
             * shipped. */
            *sizes++ = dopt_fmax(sqrt((double)market->amount[j] * mean), 1);
            *signs++ = market->kind == DOPT_INBOUND ? -1 : 0;
        }
    }
    for (size_t limit = 0; limit < problem->limits; limit++)
        multipliers[limit] = 0, sizes[limit] = 1, signs[limit] = 1;
    for (int64_t k = 0; k < problem->use_starts[problem->starts[problem->stages]]; k++)
        sizes[problem->use_index[k]] =
            dopt_fmax(sizes[problem->use_index[k]], fabs((double)problem->use[k]));
}

/* List the parties whose reduced cost is below the threshold. Most runs of sixteen have none, which
 * a vector test finds quickly. */
DOPT_KERNEL size_t gather_kernel(const double *costs, const double *multipliers, size_t count,
                                 double threshold, dopt_entry *entries)
{
    size_t found = 0;
    for (size_t first = 0; first < count; first += 16) {
        size_t end = first + 16 < count ? first + 16 : count;
        int64_t any = 0;
        for (size_t j = first; j < end; j++)
            any |= costs[j] - multipliers[j] < threshold;
        for (size_t j = first; any && j < end; j++) {
            entries[found].item = (uint32_t)j;
            found += costs[j] - multipliers[j] < threshold;
        }
    }
    return found;
}
DOPT_DISPATCH(size_t, gather,
              (const double *costs, const double *multipliers, size_t count, double threshold,
               dopt_entry *entries),
              (costs, multipliers, count, threshold, entries))

/* Sort a port's cheapest parties until they cover `load`, with running totals of their amounts and
 * costs. If the guessed threshold admits too few, it tries again with none. Where capacity may
 * idle, only negative reduced costs are of use. */
static void list_parties(dopt_location_relaxation *state, const dopt_market *market,
                         dopt_port *port, const double *costs, const double *multipliers,
                         double load)
{
    double last = market->kind == DOPT_SPARE ? 0 : HUGE_VAL,
           threshold = dopt_fmin(port->threshold, last);
    dopt_entry *entries = state->entries;
    size_t found;
    for (;; threshold = last) {
        double total = 0;
        found = gather(costs, multipliers, market->parties, threshold, entries);
        for (size_t k = 0; k < found; k++)
            total += (double)market->amount[entries[k].item];
        if (total > load || threshold == last)
            break;
    }
    for (size_t k = 0; k < found; k++)
        entries[k].key = dopt_key_of(costs[entries[k].item] - multipliers[entries[k].item]);
    dopt_sort(NULL, entries, entries + found, found);
    size_t count = 0;
    for (; count < found && state->amounts[count] < load; count++) {
        double amount = (double)market->amount[port->parties[count] = entries[count].item];
        state->reduced[count] = dopt_number_of(entries[count].key);
        assert(count == 0 || !(state->reduced[count] < state->reduced[count - 1]));
        state->amounts[count + 1] = state->amounts[count] + amount;
        state->total_costs[count + 1] = state->total_costs[count] + amount * state->reduced[count];
    }
    port->count = count;
    port->threshold = count && state->amounts[count] >= load
                          ? state->reduced[count - 1] +
                                0.25 * (state->reduced[count - 1] - state->reduced[0]) +
                                0.01 * fabs(state->reduced[0])
                          : HUGE_VAL;
    dopt_run_tick(state->run, market->parties / 4 + 16 * found + 16);
}

/* Add to each option of one stage its least transport cost in market k. */
static void solve_port(dopt_location_relaxation *state, size_t k, size_t place,
                       const double *multipliers)
{
    const dopt_location *problem = state->problem;
    const dopt_market *market = &problem->markets[k];
    dopt_port *port = &state->ports[k * problem->stages + place];
    int64_t first = problem->starts[market->first + place],
            end = problem->starts[market->first + place + 1], most = 0;
    double *transport_costs = state->transport_costs + k * (size_t)problem->starts[problem->stages],
           largest = 0;
    for (int64_t option = first; option < end; option++)
        most = dopt_max(most, state->costs[option] < HUGE_VAL ? market->load[option] : 0);
    port->count = 0;
    if (most)
        list_parties(state, market, port, market->cost + place * market->parties, multipliers,
                     (double)most);
    size_t taken = 0;
    for (int64_t option = first; option < end; option++) {
        double load = (double)market->load[option], total = state->amounts[port->count];
        if (state->costs[option] == HUGE_VAL)
            continue;
        taken = state->amounts[taken] > load ? 0 : taken;
        while (taken < port->count && state->amounts[taken + 1] <= load)
            taken++;
        double transport = state->total_costs[taken];
        if (taken < port->count)
            transport += (load - state->amounts[taken]) * state->reduced[taken];
        else if (market->kind != DOPT_SPARE &&
                 load - total > 2 * (double)market->tolerance + 1e-13 * load)
            transport = HUGE_VAL;
        state->costs[option] += transport_costs[option] = transport;
    }
    if (port->count)
        largest = dopt_fmax(fabs(state->reduced[0]), fabs(state->reduced[port->count - 1]));
    state->size += largest * dopt_fmin((double)most, state->amounts[port->count]);
}

void dopt_relaxation_apply(dopt_location_relaxation *state, const double *multipliers,
                           const uint8_t *allowed)
{
    const dopt_location *problem = state->problem;
    const double *limit_multipliers = multipliers + state->count - problem->limits;
    double total = 0;
    state->size = 0;
    for (size_t limit = 0; limit < problem->limits; limit++) {
        total -= limit_multipliers[limit] * (double)problem->most[limit];
        state->size += limit_multipliers[limit] * fabs((double)problem->most[limit]);
    }
    for (int64_t option = 0; option < problem->starts[problem->stages]; option++) {
        double cost = allowed[option] ? problem->fixed[option] : HUGE_VAL;
        for (int64_t k = problem->use_starts[option];
             allowed[option] && k < problem->use_starts[option + 1]; k++) {
            double term = limit_multipliers[problem->use_index[k]] * (double)problem->use[k];
            cost += term;
            state->size += fabs(term);
        }
        state->costs[option] = cost;
    }
    for (size_t k = 0; k < problem->market_count; multipliers += problem->markets[k++].parties) {
        const dopt_market *market = &problem->markets[k];
        state->constants[k] = 0;
        for (size_t j = 0; j < market->parties; j++) {
            state->constants[k] += multipliers[j] * (double)market->amount[j];
            state->size += fabs(multipliers[j] * (double)market->amount[j]);
        }
        total += state->constants[k];
        for (size_t place = 0; place < market->ports; place++)
            solve_port(state, k, place, multipliers);
    }
    state->constants[problem->market_count] = total;
}

void dopt_relaxation_slopes(const dopt_location_relaxation *state, const int64_t *x,
                            const double *sizes, double *slopes)
{
    const dopt_location *problem = state->problem;
    double *next = slopes;
    for (size_t k = 0; k < problem->market_count; next += problem->markets[k++].parties) {
        const dopt_market *market = &problem->markets[k];
        for (size_t j = 0; j < market->parties; j++)
            next[j] = (double)market->amount[j];
        for (size_t place = 0, stage = market->first; place < market->ports; place++, stage++) {
            const dopt_port *port = &state->ports[k * problem->stages + place];
            int64_t left = market->load[problem->starts[stage] + x[stage]];
            for (size_t i = 0; i < port->count && left > 0;
                 left -= market->amount[port->parties[i++]])
                next[port->parties[i]] -= (double)dopt_min(left, market->amount[port->parties[i]]);
        }
    }
    for (size_t limit = 0; limit < problem->limits; limit++)
        next[limit] = -(double)problem->most[limit];
    for (size_t stage = 0; stage < problem->stages; stage++) {
        int64_t option = problem->starts[stage] + x[stage];
        for (int64_t k = problem->use_starts[option]; k < problem->use_starts[option + 1]; k++)
            next[problem->use_index[k]] += (double)problem->use[k];
    }
    for (size_t k = 0; k < state->count; k++)
        slopes[k] /= sizes[k];
}
