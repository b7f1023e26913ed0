/* Filling a shortlist with whole plans whose entries run from 0 to one limit. */
#ifndef DOPT_BASE_POOL_WRITER_H
#define DOPT_BASE_POOL_WRITER_H

#include "base/arena.h"
#include "base/solution_pool.h"

typedef struct {
    dopt_run *run;
    dopt_solution_pool *list;
    int64_t optimum; /* the score of the list's base plan */
    size_t *positions;
    uint64_t *code;
} dopt_pool_writer;

/* Its arrays belong to the arena. */
bool dopt_pool_writer_init(dopt_pool_writer *listing, dopt_arena *arena, size_t length);

/* Take up an empty list, and offer its base plan. With `largest` -1, entries are any 64 bits. */
bool dopt_pool_writer_start(dopt_pool_writer *listing, dopt_solution_pool *list, int64_t largest);

/* Offer any other plan, if it reaches the threshold. One that beats the optimum, which rounding
 * allows, counts as a tie. */
void dopt_pool_writer_offer(dopt_pool_writer *listing, const int64_t *plan, int64_t score);

#endif
