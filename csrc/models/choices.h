/* Local searches over plans in which each stage takes one of its options.
 *
 * They minimise a plan's level, which is the largest scaled violation of any row. A row's activity
 * is the sum of the chosen options' `usage`. At level d it may miss [low, high] by d times the
 * row's scale, which is a constant (`give`) plus a term for each chosen option (`gives`). A row of
 * scale 0 is a hard constraint. Sums of whole numbers are exact. */
#ifndef DOPT_MODELS_CHOICES_H
#define DOPT_MODELS_CHOICES_H

#include "base/run.h"

typedef struct {
    size_t stages, rows;
    const int64_t *firsts;         /* stage i has the options from firsts[i] to firsts[i + 1] */
    const int64_t *starts, *index; /* the options in each row */
    const double *usage, *gives;
    const double *low, *high, *give;
    const double *costs; /* by option */
    double step;         /* two levels differ by at least this */

    /* Receives each plan that is better than the last, as an option per stage. */
    void (*found)(void *host, const int64_t *chosen);
    void *host;
} dopt_choices;

typedef struct {
    int64_t iterations, best_iteration;
} dopt_choices_counters;

/* Look for plans of ever lower level, from `start` if that is not NULL, for this much work. */
void dopt_choices_breakout(dopt_run *run, const dopt_choices *problem, const int64_t *start,
                           int64_t work, uint64_t seed, dopt_choices_counters *counters);

/* Emelichev and Komlik's randomised greedy search for ore quality (VI §3). Stage i * intervals + t
 * is mine face i in interval t: its first option is to rest, and its second, if any, to work. Row i
 * is the face's target. */
void dopt_choices_shift(dopt_run *run, const dopt_choices *problem, size_t faces, int64_t alpha,
                        int64_t iterations, uint64_t seed, dopt_choices_counters *counters);

/* Their multistart local search for repair schedules (VI §4). Plans compare by level, and those of
 * level 0 by cost. Every row has a constant scale, and only an upper limit. */
void dopt_choices_repair(dopt_run *run, const dopt_choices *problem, int order, int64_t iterations,
                         uint64_t seed, dopt_choices_counters *counters);

#endif
