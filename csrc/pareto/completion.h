/* What the stages not yet decided can still add, in each direction of a bound set: the linear
 * relaxation, as the links of the stages' hulls in order of slope. */
#ifndef DOPT_PARETO_COMPLETION_H
#define DOPT_PARETO_COMPLETION_H

#include "knapsack/stages/stages.h"
#include "pareto/bound_sets.h"

typedef struct {
    double slope;
    uint32_t stage, from, to; /* options are numbered across all stages */
} dopt_link;

typedef struct {
    const dopt_stages *problem;
    const dopt_bound_sets *sets;
    size_t objectives, stride; /* stride: the most links in a direction, and one more */
    bool *decided;
    int64_t lightest, heaviest; /* of the rest */

    /* By direction. */
    dopt_link *links;
    size_t *counts;
    uint32_t *bases; /* each stage's option before any link */
    int64_t *sums;   /* the weight and the values after each number of links */
    double *margins;

    /* For the current room, by direction: the links that fit, and the bound as a line from there.
     */
    size_t *places;
    double *heights, *slopes, *feet;
    int64_t valid_from; /* the least room for which all of those hold */
} dopt_completion;

/* Its arrays belong to the arena. */
bool dopt_completion_init(dopt_completion *outlook, dopt_arena *arena, const dopt_stages *problem,
                          const dopt_bound_sets *sets);

/* Leave a stage out, from the next update on. */
void dopt_completion_decide(dopt_completion *outlook, size_t stage);
void dopt_completion_update(dopt_completion *outlook);

/* Bound the plans that complete a state. The room must hold the lightest rest, and must not grow
 * between two updates. */
void dopt_completion_bound(dopt_completion *outlook, int64_t room, const int64_t *values,
                           double *bounds);

/* The weight and values of a direction's links that fit the last room; and those options. */
static inline const int64_t *dopt_completion_rest(const dopt_completion *outlook, size_t direction)
{
    return outlook->sums +
           (direction * outlook->stride + outlook->places[direction]) * (outlook->objectives + 1);
}
void dopt_completion_write(const dopt_completion *outlook, size_t direction, int64_t *x);

/* An option's weighted sum. */
double dopt_completion_gain(const dopt_completion *outlook, size_t direction, size_t option);

#endif
