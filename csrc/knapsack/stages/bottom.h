/* The first few stages of a table's order, with every combination of their options written out.
 * Most plans differ from some other only there, and a scan finds those faster than a search. */
#ifndef DOPT_KNAPSACK_STAGES_BOTTOM_H
#define DOPT_KNAPSACK_STAGES_BOTTOM_H

#include "knapsack/stages/table.h"

typedef struct {
    int64_t weight, value; /* changes from the base plan */
    int64_t best;          /* the greatest value up to here */
    uint64_t code;         /* its stages take the first word of a shortlist's code */
} dopt_combination;

typedef struct {
    size_t stages, count;
    dopt_combination *combinations; /* by rising weight; the caller frees them */
} dopt_bottom;

/* Take as many stages as give at most `size` combinations. */
bool dopt_bottom_build(const dopt_table *table, dopt_bottom *bottom, size_t size);

/* Give its stages their fields, before any others. */
bool dopt_bottom_track(const dopt_table *table, const dopt_bottom *bottom,
                       dopt_solution_pool *list);

/* Offer every plan that reaches the threshold and differs from this one only in the bottom stages,
 * except the base plan. */
bool dopt_bottom_offer(const dopt_table *table, const dopt_bottom *bottom, dopt_solution_pool *list,
                       uint64_t *code, int64_t weight, int64_t value, bool is_base);

#endif
