/* The expanding core behind dopt_knapsack_solve.
 *
 * The greedy plan takes items by falling efficiency up to the break item. Every other plan
 * differs from it by adding items from one side of the break and removing items from the other.
 * The core starts empty and takes in items from both sides, nearest first; a state is an
 * undominated way of changing the core's items. After Pisinger's MINKNAP (1997), and Martello,
 * Pisinger and Toth's COMBO (1999) for cardinality bounds and pairing. */
#ifndef DOPT_KNAPSACK_CORE_CORE_H
#define DOPT_KNAPSACK_CORE_CORE_H

#include "base/plan_tree.h"
#include "knapsack/core/knapsack.h"

enum { DOPT_ADD, DOPT_REMOVE };

#define DOPT_STEPS_PER_MASK 64
#define DOPT_DENSE_STEPS 24

typedef struct {
    int64_t excess; /* weight beyond the capacity; feasible when not positive */
    int64_t value;
    uint64_t mask; /* which of the latest steps it took */
    /* These two are added as one word, so the one that overflows goes in its upper half. */
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    uint32_t pieces, node;
#else
    uint32_t node;   /* its earlier masks, in the plan tree */
    uint32_t pieces; /* items added less items removed, modulo 2^32 */
#endif
} dopt_state;

/* Items of one efficiency whose weights are multiples of the first one's, with no gaps in what
 * they can add up to. They act as `units` copies of the first. */
typedef struct {
    const dopt_entry *members;
    size_t size;
    int side;
    bool barren; /* its first unit gave no new state */
    bool mixed;  /* some member is several units, so units are not pieces */
    int64_t weight, value, units;
    int64_t taken; /* scratch for writing a plan */
} dopt_group;

typedef struct {
    uint32_t group;
    int64_t units;
} dopt_step;

/* The items on one side of the break, nearest first. */
typedef struct {
    dopt_entry *entries;
    size_t next, skipped, sorted;   /* the entries before `skipped` cannot change */
    size_t batch, bracketed, count; /* where the three batches end */
    int64_t edge;                   /* the last key within the bracket */
    bool complete;                  /* the third batch, from beyond the bracket, is listed */
    uint32_t group;                 /* being taken in, while `left` is positive */
    int64_t left, chunk;
} dopt_side;

/* A Lagrangian bound on the plans with at most, or at least, `pieces` more items than the greedy
 * plan. It prices weight and the number of items. */
typedef struct {
    double per_weight, per_piece;
    int64_t pieces;
    double bound; /* above the greedy plan's value */
    double gain;  /* the most that the items outside the core can add at these prices */
    double slack; /* covers the rounding in `gain` */
} dopt_prices;

/* It stands in for the states while `steps` is positive. */
typedef struct {
    size_t least_states; /* for which it is worth opening */
    double *cells;
    uint32_t *origins; /* the states' positions, by their excess over the first; in that block */
    size_t size;
    int64_t low, high;     /* the cells in use */
    int64_t excess, value; /* that cell 0, and a content of 0, stand for */
    int64_t spread;        /* no value lies further from the first state's */
    unsigned steps;
    dopt_state changes[DOPT_DENSE_STEPS];
} dopt_dense_table;

typedef struct {
    dopt_run *run;
    const dopt_knapsack *problem;
    int64_t *x;

    int64_t *greedy, greedy_value, room;
    int64_t *keys;     /* that sort as the efficiencies do */
    uint8_t *flags;    /* scratch, one per item and 8 more */
    bool exact;        /* equal keys mean equal efficiencies */
    int64_t *mass;     /* weight * copies */
    int64_t radius;    /* some optimum changes no count by more */
    double noise;      /* the most that items which rounding left out of order can gain */
    int64_t spacing;   /* of the values that an improving plan can have */
    dopt_entry *spare; /* scratch, one per item */
    dopt_side sides[2];

    /* prices[0] ignores the number of items. Every improving plan obeys it, and one of the
     * `branches` that follow it. */
    dopt_prices prices[3];
    size_t branches;
    bool counts_pieces;

    dopt_state *states, *merged; /* by rising excess and value */
    size_t state_count, state_capacity, merged_capacity;
    dopt_dense_table table;
    dopt_group *groups;
    size_t group_count, group_capacity;
    dopt_step *steps;
    size_t step_count, step_capacity;
    dopt_plan_tree tree;
    size_t tree_limit; /* its size at the next collection */

    /* The incumbent until it is written to x: a state, and changes to items outside the core. */
    bool unwritten;
    dopt_state best;
    uint32_t best_items[2];
    int64_t best_changes[2];
} dopt_core;

/* The items that an improving plan may change. Their entries lie in the core's scratch. */
typedef struct {
    dopt_entry *entries;
    size_t count;
    int64_t room; /* what they can use of the room that the greedy plan leaves */
} dopt_free_items;

/* The least value worth finding. */
static inline int64_t dopt_core_target(const dopt_core *core)
{
    int64_t target = core->run->search->target;
    if (core->spacing == 1 || target >= DOPT_SUM_LIMIT - core->spacing)
        return target;
    return target + core->spacing - 1 - (target - core->greedy_value - 1) % core->spacing;
}

/* How many copies of an item the side can change. */
static inline int64_t dopt_core_available(const dopt_core *core, int side, uint32_t item)
{
    return side == DOPT_ADD ? core->problem->copies[item] - core->greedy[item] : core->greedy[item];
}

/* core.c: dopt_knapsack_solve, giving up after about `effort` states unless that is 0. */
void dopt_core_search(dopt_run *run, const dopt_knapsack *problem, size_t patience, size_t effort,
                      int64_t *x, dopt_knapsack_counters *counters);

/* split.c */
bool dopt_core_split(dopt_core *core);

/* sides.c */
size_t dopt_core_list_flagged(const dopt_core *core, int side, dopt_entry *entries);
void dopt_core_complete_side(dopt_core *core, int side);
bool dopt_core_open_group(dopt_core *core, int side);
double dopt_core_slope(dopt_core *core, int side);

/* prices.c */
int64_t dopt_core_useful(const dopt_core *core, const dopt_group *group, int64_t units);
void dopt_core_withdraw(dopt_core *core, const dopt_group *group, int64_t units);
double dopt_prices_gain(const dopt_prices *prices, int side, int64_t weight, int64_t value);
dopt_free_items dopt_core_free_items(dopt_core *core);
void dopt_core_tighten(dopt_core *core, double gain);
void dopt_core_price_pieces(dopt_core *core, const dopt_free_items *items);
void dopt_core_drop_branches(dopt_core *core);

/* lattice.c */
void dopt_core_divide(dopt_core *core, dopt_free_items *items);

/* states.c */
bool dopt_core_step(dopt_core *core, uint32_t group, int64_t units, bool *fruitful);
bool dopt_core_settle(dopt_core *core);
size_t dopt_core_count_within(const dopt_core *core, int64_t excess);

/* dense.c. The first two return false where they do not apply. The last lists the undominated
 * cells in `merged`, and returns their end, or NULL if the run stops. */
bool dopt_dense_open(dopt_core *core);
bool dopt_dense_step(dopt_core *core, const dopt_state *change);
dopt_state *dopt_dense_close(dopt_core *core);

/* incumbent.c */
void dopt_core_offer(dopt_core *core, dopt_state state);
void dopt_core_pair(dopt_core *core, size_t effort);
void dopt_core_try_cheapest(dopt_core *core, const dopt_free_items *items, size_t patience,
                            size_t effort);
void dopt_core_write(dopt_core *core);

#endif
