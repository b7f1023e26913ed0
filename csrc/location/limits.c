/* Domain propagation on the limits. The first pass adds up each limit's minimum activity, and the
 * second forbids the options that would raise it too far. */
#include <string.h>

#include "base/arithmetic.h"
#include "location/location.h"

bool dopt_location_respect_limits(const dopt_location *problem, uint8_t *allowed, int64_t *scratch)
{
    int64_t *totals = scratch, *least = totals + problem->limits, *counts = least + problem->limits;
    memset(totals, 0, 3 * problem->limits * sizeof *totals);
    for (int pass = 0; problem->limits && pass < 2; pass++)
        for (size_t stage = 0; stage < problem->stages; stage++) {
            int64_t first = problem->starts[stage], end = problem->starts[stage + 1], options = 0;
            for (int64_t option = first; option < end; option++) {
                options += allowed[option];
                for (int64_t k = problem->use_starts[option];
                     allowed[option] && k < problem->use_starts[option + 1]; k++) {
                    int64_t limit = problem->use_index[k];
                    least[limit] =
                        counts[limit]++ ? dopt_min(least[limit], problem->use[k]) : problem->use[k];
                }
            }
            /* An option that does not mention a limit uses none of it. */
            for (int64_t k = problem->use_starts[first]; k < problem->use_starts[end]; k++)
                if (counts[problem->use_index[k]] < options)
                    least[problem->use_index[k]] = dopt_min(least[problem->use_index[k]], 0);
            for (int64_t option = first; pass && option < end; option++)
                for (int64_t k = problem->use_starts[option]; k < problem->use_starts[option + 1];
                     k++) {
                    int64_t limit = problem->use_index[k];
                    allowed[option] &=
                        totals[limit] - least[limit] + problem->use[k] <= problem->most[limit];
                }
            for (int64_t k = problem->use_starts[first]; k < problem->use_starts[end]; k++) {
                int64_t limit = problem->use_index[k];
                totals[limit] += pass ? 0 : least[limit];
                least[limit] = counts[limit] = 0;
            }
        }
    for (size_t limit = 0; limit < problem->limits; limit++)
        if (totals[limit] > problem->most[limit])
            return false;
    return true;
}
