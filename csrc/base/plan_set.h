/* A set of plans, as a hash table. Set `length`, and zero the rest, for an empty one. */
#ifndef DOPT_BASE_PLAN_SET_H
#define DOPT_BASE_PLAN_SET_H

#include "base/run.h"

typedef struct {
    size_t length, count;
    uint32_t *plans; /* no entry of a plan may pass 32 bits */
    size_t plan_room;
    uint64_t *slots; /* 32 bits of a plan's hash, and its number from 1 */
    size_t slot_count;
} dopt_plan_set;

/* Add a plan, and return whether it is new. Without memory for it, the run stops and it is not. */
bool dopt_plan_set_add(dopt_run *run, dopt_plan_set *set, const int64_t *plan);
void dopt_plan_set_release(dopt_run *run, dopt_plan_set *set);

#endif
