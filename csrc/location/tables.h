/* The Lagrangian subproblem: a multiple-choice knapsack problem for each block of stages, solved by
 * dynamic programming. The state is the weight still needed, counted from each stage's lightest
 * option.
 *
 * Where the weights are too fine for a table they are divided down, and rounded so that the table
 * admits more plans than the block does. Its bounds stay valid. */
#ifndef DOPT_LOCATION_TABLES_H
#define DOPT_LOCATION_TABLES_H

#include "location/location.h"

typedef struct {
    size_t first, end; /* its range in `open` */
    int64_t need;      /* the least that they must weigh */
    size_t width;      /* the weight needed at the start is width - 1 */
    size_t slack;      /* what may be left of that at the end */
    bool covering;     /* only the least weight binds, so any excess is allowed */
    bool needs_table;  /* the tree search for this knapsack has proved too slow */
    size_t offset;     /* of its rows in the table */
} dopt_block;

typedef struct {
    dopt_run *run;
    const dopt_location *problem;
    uint32_t *order; /* each stage's options, heaviest first */
    size_t *sizes;   /* by option: its weight in its table */
    uint32_t *open;  /* the open stages, which have several allowed options */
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

/* Its arrays belong to the arena, except `table`, which the caller frees. */
bool dopt_tables_init(dopt_tables *tables, dopt_arena *arena, const dopt_location *problem);

/* Size the tables for these allowed options. Returns false if no plan is left, or if the run
 * stops. */
bool dopt_tables_lay_out(dopt_tables *tables, const uint8_t *allowed);

/* Whether the blocks share out the open stages and the table, and just the stages with several
 * allowed options are open. */
bool dopt_tables_audit(const dopt_tables *tables, const uint8_t *allowed);

/* Return a lower bound on the total of these costs, or HUGE_VAL if there is no plan. Sets `x` to a
 * plan that comes near it. Unless it must `tabulate`, it may skip the tables of wide blocks. */
double dopt_tables_solve(dopt_tables *tables, const double *costs, bool tabulate);

/* After tabulating: for each option of an open stage, how far the bound rises if it is forced. */
void dopt_tables_reduced_costs(dopt_tables *tables, const double *costs, double *reduced_costs);

/* After that: enumerate in `x` the plans within `gap` of the bound, and call `visit`, if given, for
 * each. Returns whether there were at most `most`. */
bool dopt_tables_list(dopt_tables *tables, const double *costs, double gap, int64_t most,
                      void (*visit)(void *context), void *context);

#endif
