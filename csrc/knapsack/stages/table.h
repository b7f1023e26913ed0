/* Dynamic programming over undominated states with reduced-cost fixing, for the multiple-choice
 * knapsack. The same table serves for solving and for ranking.
 *
 * A plan is described by its moves away from a base plan, where a move changes one stage's
 * option. The limit on weight is relaxed with a Lagrangian multiplier, so a move's reduced cost
 * is the multiplier times the weight that it adds, less the value that it adds. A plan can reach
 * a threshold only if its reduced costs sum to no more than the gap between the bound and that
 * threshold, which we call the budget. Most stages therefore cannot move at all. Those that can
 * become levels, cheapest first. Each level lists the undominated states that the levels below
 * it can reach, and so tells exactly how much those levels can add within a given weight.
 *
 * Where the lists grow long, the upper levels may do without them. Enumerating their moves
 * against the last list is meeting in the middle (Horowitz and Sahni). */
#ifndef DOPT_KNAPSACK_STAGES_TABLE_H
#define DOPT_KNAPSACK_STAGES_TABLE_H

#include "knapsack/stages/stages.h"

/* A state: the change in weight and in value that some moves make to the base plan. */
typedef struct {
    int64_t weight, value;
} dopt_table_state;

typedef struct {
    int64_t weight, value, option;
    double reduced_cost; /* never overstated */
} dopt_move;

/* The range of what some stages can do by moves within the budget. */
typedef struct {
    int64_t lightest, heaviest; /* change of weight */
    double up;                  /* the most value per weight that adding weight gains */
    double down;                /* the least value per weight that removing weight loses */
} dopt_move_range;

typedef struct {
    uint32_t stage;
    double reduced_cost;   /* of the stage's cheapest move */
    double outer_cost;     /* the least total of one or more moves at this level and above */
    dopt_move_range outer; /* of this level and above */
    int64_t inner_lightest, inner_heaviest; /* what the levels below can do to the weight */
    dopt_table_state *states;               /* NULL until built */
    size_t state_count;
    /* The options above the base's, rising, then from `first_down` those below, falling.
     * A knapsack item's moves leave no gaps within either run. */
    dopt_move *moves;
    size_t move_count, first_down;
    size_t position; /* of its field in the solution pool's code for a plan */
} dopt_level;

typedef struct {
    dopt_run *run;
    dopt_stages problem; /* with its weights negated if the lower limit is the one that binds */
    int64_t *negated;
    double multiplier; /* of the upper limit on weight; not negative */

    int64_t *base, base_value, base_weight;
    int64_t worst;     /* no plan scores less */
    dopt_entry *order; /* the stages that have a choice, by their cheapest move */
    size_t order_count;
    double gain;       /* the most that moves of negative reduced cost can gain together */
    int64_t proximity; /* no item's count needs to change by more */

    int64_t low, high;  /* the limits, rounded inwards to what the levels can reach */
    dopt_level *levels; /* level_count of them, and a last one that stands for "none above" */
    size_t level_count, level_capacity;
    size_t listed, built; /* the levels that have their moves, and their states */
    dopt_table_state *scratch;
    size_t scratch_capacity;
} dopt_table;

/* relaxation.c: solve the linear relaxation. Sets the problem and the multiplier, and takes as
 * the base plan the relaxation's optimum rounded towards less weight. Returns false if no plan
 * is feasible, or memory runs out. A run that stops meanwhile still gets a multiplier and a base
 * that is light enough. */
bool dopt_table_relax(dopt_table *table, const dopt_stages *problem);

/* moves.c */
bool dopt_table_order(dopt_table *table); /* call once the base plan is final */
dopt_move_range dopt_table_move_range(const dopt_table *table, uint32_t stage, double budget,
                                      int64_t *divisor);
bool dopt_table_list_moves(dopt_table *table, int64_t threshold); /* of the next level */

/* The most that the reduced costs of further moves may sum to, if a plan of this weight and
 * value is still to reach the threshold. It is never understated, and it counts every negative
 * reduced cost in advance. */
double dopt_table_budget(const dopt_table *table, int64_t weight, int64_t value, int64_t threshold);

/* table.c: lay out the levels for a threshold, dropping any earlier ones. */
bool dopt_table_open(dopt_table *table, int64_t threshold);

/* Build the next level's states, and its moves if need be. Returns false when no plan with a move
 * at that level or above can reach the threshold, which may only rise, or when the run stops. */
bool dopt_table_extend(dopt_table *table, int64_t threshold, dopt_stages_counters *counters);

void dopt_table_release(dopt_table *table);

/* The best score that the levels below `level` can make of a plan of this weight and value, or
 * DOPT_NO_SCORE. Exact if it reaches the threshold, given a move at `level` or above. */
static inline int64_t dopt_table_complete(const dopt_table *table, const dopt_level *level,
                                          int64_t weight, int64_t value)
{
    const dopt_table_state *state = level->states;
    int64_t room = table->high - weight, best = DOPT_NO_SCORE;
    if (state->weight > room)
        return best;
    for (size_t count = level->state_count; count > 1; count -= count / 2)
        state += state[count / 2].weight <= room ? count / 2 : 0;
    if (table->low == -DOPT_SUM_LIMIT)
        return value + state->value;
    for (size_t i = (size_t)(state - level->states) + 1; i-- > 0;) {
        state = level->states + i;
        if (weight + state->weight < table->low)
            break;
        best = value + state->value > best ? value + state->value : best;
    }
    return best;
}

#endif
