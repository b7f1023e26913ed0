/* The cheapest options whose weights suit each block, by a table of the weight still needed.
 *
 * Where weights are too fine for a table they are divided down, so that it admits more plans than
 * the block does. Its bounds stay valid. */
#ifndef DOPT_LOCATION_TABLES_H
#define DOPT_LOCATION_TABLES_H

#include "location/location.h"

typedef struct {
    size_t first, end; /* among the open stages */
    int64_t need;      /* the least that they must weigh */
    size_t width;      /* the weight needed at the start is width - 1 */
    size_t slack;      /* what may be left of that at the end */
    bool covering;     /* more than is needed will do */
    bool needs_table;  /* for anything but its table */
    size_t offset;     /* of its rows in the table */
} dopt_block;

typedef struct {
    dopt_run *run;
    const dopt_location *problem;
    uint32_t *order; /* each stage's options, heaviest first */
    size_t *sizes;   /* by option: its weight in its table */
    uint32_t *open;  /* the stages that have a choice */
    size_t open_count;
    dopt_block *blocks;
    double *table;
    size_t room, spare; /* spare: the offset of two rows for the forward pass */

    int64_t *x;  /* the cheapest plan, or the one being listed */
    double size; /* of the costs in the cheapest plan */
    int64_t *scratch;
    size_t *needs, *tried;
    double *reduced_costs;
} dopt_tables;

/* Its arrays belong to the arena, but for `table`. */
bool dopt_tables_init(dopt_tables *tables, dopt_arena *arena, const dopt_location *problem);

/* Take in a change to what is allowed. Returns false if that leaves no plan, or if the run stops.
 */
bool dopt_tables_lay_out(dopt_tables *tables, const uint8_t *allowed);

/* A bound on the total of these costs, or HUGE_VAL if there is no plan. Sets `x` to a plan that
 * comes near it. Unless it must `tabulate`, it may take a faster way. */
double dopt_tables_solve(dopt_tables *tables, const double *costs, bool tabulate);

/* After tabulating: what the cheapest plan with each option of an open stage costs more. */
void dopt_tables_reduced_costs(dopt_tables *tables, const double *costs, double *reduced_costs);

/* After that: go through the plans that cost at most `gap` more, in `x`, and show each to `visit`
 * if there is one. Returns whether there were at most `most`. */
bool dopt_tables_list(dopt_tables *tables, const double *costs, double gap, int64_t most,
                      void (*visit)(void *context), void *context);

#endif
