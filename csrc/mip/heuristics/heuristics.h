/* Primal heuristics (see T. Berthold, "Primal heuristics for mixed integer programs", 2006). Each
 * looks for plans for about this much work. All but the local search start from the current solved
 * relaxation, and all leave the search as it was. */
#ifndef DOPT_MIP_HEURISTICS_HEURISTICS_H
#define DOPT_MIP_HEURISTICS_HEURISTICS_H

#include "mip/search.h"

void dopt_feasibility_jump(dopt_mip_search *search, int64_t work);
void dopt_round_and_propagate(dopt_mip_search *search, int64_t work);
void dopt_dive(dopt_mip_search *search, int64_t work);
void dopt_feasibility_pump(dopt_mip_search *search, int64_t work);
void dopt_neighbourhood_search(dopt_mip_search *search, int64_t work);

/* rounding.c: round the integer columns of `values` in place, and propagate each. Returns whether
 * that met no conflict. */
bool dopt_round_values(dopt_mip_search *search, double *values, int64_t work);

#endif
