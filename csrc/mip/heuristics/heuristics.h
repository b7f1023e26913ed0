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

/* The clause search is complete: it may end the whole search, by the bound that it reports. Its
 * promise is between 0 and 1. */
void dopt_search_by_clauses(dopt_mip_search *search, int64_t work);
double dopt_clause_search_promise(const dopt_mip_search *search);

/* rounding.c: round the integer columns of `values` in place, and propagate each. Returns whether
 * that met no conflict. */
bool dopt_round_values(dopt_mip_search *search, double *values, int64_t work);

#endif
