/* The table behind dopt_stages_solve and dopt_stages_rank.
 *
 * Plans are described by their moves away from a base plan. Put a price on weight; a move's loss
 * is the price of the weight it adds less the value it adds. A plan can reach a threshold only if
 * its losses add up to little, so most stages cannot move at all. Those that can become levels,
 * cheapest first. Each level holds the undominated (weight, value) points that the levels below
 * it can reach, which answers exactly: "how much can those levels still add in this room?"
 *
 * Where lists of points grow long, the upper levels may do without: trying their moves blindly
 * against the last list is meeting in the middle (Horowitz and Sahni). */
#ifndef DOPT_KNAPSACK_STAGES_TABLE_H
#define DOPT_KNAPSACK_STAGES_TABLE_H

#include "knapsack/stages/stages.h"

/* Changes from the base plan. */
typedef struct {
    int64_t weight, value;
} dopt_point;

typedef struct {
    int64_t weight, value, option;
    double loss; /* never overstated */
} dopt_move;

/* What some stages can do by affordable moves. */
typedef struct {
    int64_t lightest, heaviest; /* change of weight */
    double up,
        down; /* value per weight: the most that adding gains, the least that removing loses */
} dopt_reach;

typedef struct {
    uint32_t stage;
    double loss;       /* of the stage's cheapest move */
    double outer_loss; /* the least for one or more moves at this level and above */
    dopt_reach outer;  /* of this level and above */
    int64_t inner_lightest, inner_heaviest; /* what the levels below can do to the weight */
    dopt_point *points;                     /* NULL until built */
    size_t point_count;
    /* The options above the base's, rising, then from `first_down` those below, falling.
     * A knapsack item's moves leave no gaps within either run. */
    dopt_move *moves;
    size_t move_count, first_down;
    size_t position; /* in the shortlist's code */
} dopt_level;

typedef struct {
    dopt_run *run;
    dopt_stages problem; /* with weights negated if that makes the price positive */
    int64_t *negated;
    double price;

    int64_t *base, base_value, base_weight;
    int64_t worst;     /* no plan scores less */
    dopt_entry *order; /* the stages that have a choice, by their cheapest move */
    size_t order_count;
    double gain;    /* the most that moves of negative loss can gain together */
    int64_t radius; /* no item's count needs to change by more */

    int64_t low, high;  /* the limits, rounded inwards to what the levels can reach */
    dopt_level *levels; /* level_count of them, and a last one that stands for "none above" */
    size_t level_count, level_capacity;
    size_t listed, built; /* the levels that have their moves, and their points */
    dopt_point *scratch;
    size_t scratch_capacity;
} dopt_table;

/* price.c: solve the linear relaxation. Sets problem, price, and as base the relaxation's optimum
 * rounded towards less weight. Returns false if no plan is feasible, or memory runs out. A run
 * that stops meanwhile still gets a price and a base that is light enough. */
bool dopt_table_price(dopt_table *table, const dopt_stages *problem);

/* moves.c */
bool dopt_table_order(dopt_table *table); /* call once the base plan is final */
dopt_reach dopt_table_reach(const dopt_table *table, uint32_t stage, double budget,
                            int64_t *divisor);
bool dopt_table_list_moves(dopt_table *table, int64_t threshold); /* of the next level */

/* What the losses of further moves may add up to, if a plan of this weight and value is still to
 * reach the threshold; never understated. Counts the gain of every negative loss in advance. */
double dopt_table_budget(const dopt_table *table, int64_t weight, int64_t value, int64_t threshold);

/* table.c: lay out the levels for a threshold, dropping any earlier ones. */
bool dopt_table_open(dopt_table *table, int64_t threshold);

/* Build the next level's points, and its moves if need be. Returns false when no plan with a move
 * at that level or above can reach the threshold, which may only rise, or when the run stops. */
bool dopt_table_extend(dopt_table *table, int64_t threshold, dopt_stages_counters *counters);

void dopt_table_release(dopt_table *table);

/* The best score that the levels below `level` can make of a plan of this weight and value, or
 * DOPT_NO_SCORE. Exact if it reaches the threshold, given a move at `level` or above. */
static inline int64_t dopt_table_complete(const dopt_table *table, const dopt_level *level,
                                          int64_t weight, int64_t value)
{
    const dopt_point *point = level->points;
    int64_t room = table->high - weight, best = DOPT_NO_SCORE;
    if (point->weight > room)
        return best;
    for (size_t count = level->point_count; count > 1; count -= count / 2)
        point += point[count / 2].weight <= room ? count / 2 : 0;
    if (table->low == -DOPT_SUM_LIMIT)
        return value + point->value;
    for (size_t i = (size_t)(point - level->points) + 1; i-- > 0;) {
        point = level->points + i;
        if (weight + point->weight < table->low)
            break;
        best = value + point->value > best ? value + point->value : best;
    }
    return best;
}

#endif
