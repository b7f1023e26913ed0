/* Location with concave costs: each customer goes to one site, and a site's cost is a curve of its
 * load. See search.h for the method. */
#ifndef DOPT_NONLINEAR_CONCAVE_SITES_H
#define DOPT_NONLINEAR_CONCAVE_SITES_H

#include "base/driver.h"
#include "nonlinear/concave/curves.h"

typedef struct {
    size_t sites, customers, most; /* at most `most` sites may have a load */
    const double *cost, *load;     /* by site and customer; an infinite cost forbids the pair */
    dopt_curves curves;
    bool whole_loads, whole_costs; /* with sums below 2^53 */
} dopt_sites;

typedef struct {
    int64_t nodes, pricings, listed;
} dopt_sites_counters;

/* A plan's cost, whatever its number of sites. `loads` receives theirs. */
double dopt_sites_cost(dopt_run *run, const dopt_sites *problem, const int64_t *x, double *loads);

void dopt_sites_search(dopt_run *run, const dopt_sites *problem, const dopt_request *request,
                       dopt_sites_counters *counters);

#endif
