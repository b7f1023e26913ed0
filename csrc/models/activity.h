/* A plan and the activities of its rows, updated as stages change their options. */
#ifndef DOPT_MODELS_ACTIVITY_H
#define DOPT_MODELS_ACTIVITY_H

#include "base/arena.h"
#include "base/arithmetic.h"
#include "models/choices.h"

typedef struct {
    size_t row;
    double usage, give;
} dopt_use;

typedef struct {
    double sum, give;
    double low, high; /* widened by the rounding error of a sum that is not whole */
} dopt_row_sum;

typedef struct {
    const dopt_choices *problem;
    dopt_arena arena;
    size_t *starts; /* the uses of each option */
    dopt_use *uses;
    size_t *stage; /* of each option */
    int64_t *chosen;
    dopt_row_sum *rows;
} dopt_row_activity;

/* Start with each stage at its first option. The caller releases the arena even if this fails. */
bool dopt_row_activity_init(dopt_run *run, dopt_row_activity *activity,
                            const dopt_choices *problem);

/* Add up the rows afresh, after changes to `chosen`. Returns false if the run stops. */
bool dopt_row_activity_recount(dopt_row_activity *activity);

/* Give an option's stage that option. Returns the work. */
size_t dopt_row_activity_choose(dopt_row_activity *activity, int64_t option);

/* The plan's level, which is infinite if a hard row is violated. */
double dopt_row_activity_level(const dopt_row_activity *activity);

/* Whether each stage has one of its own options, and the updated sums match a fresh count. */
bool dopt_row_activity_audit(const dopt_row_activity *activity);

/* How far a row is from holding at a level; not positive if it holds. */
static inline double dopt_row_excess(const dopt_row_sum *row, double level)
{
    return dopt_fmax(row->sum - row->high, row->low - row->sum) - level * row->give;
}

#endif
