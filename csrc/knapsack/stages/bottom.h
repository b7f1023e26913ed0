/* The bottom stages are the first few of a table's order. Every combination of their options is
 * written out, because most plans of a ranking differ from another only there, and a scan finds
 * those faster than a search does. */
#ifndef DOPT_KNAPSACK_STAGES_BOTTOM_H
#define DOPT_KNAPSACK_STAGES_BOTTOM_H

#include "knapsack/stages/table.h"

typedef struct {
    int64_t weight, value; /* changes from the base plan */
    int64_t best;          /* the greatest value up to here */
    uint64_t code; /* its options, as the first word of the solution pool's code for a plan */
} dopt_combination;

typedef struct {
    size_t stages, count;
    dopt_combination *combinations; /* by rising weight; the caller frees them */
} dopt_bottom;

/* Take as many stages as give at most `size` combinations. */
bool dopt_bottom_build(const dopt_table *table, dopt_bottom *bottom, size_t size);

/* Give the bottom stages their fields in the solution pool's code. They must be the first to get
 * any. */
bool dopt_bottom_track(const dopt_table *table, const dopt_bottom *bottom,
                       dopt_solution_pool *list);

/* Offer every plan that reaches the threshold and differs from this one only in the bottom stages,
 * except the base plan. */
bool dopt_bottom_offer(const dopt_table *table, const dopt_bottom *bottom, dopt_solution_pool *list,
                       uint64_t *code, int64_t weight, int64_t value, bool is_base);

#endif
