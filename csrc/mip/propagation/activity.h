/* Branching by conflict activity (VSIDS; Moskewicz et al., 2001): a binary heap of the columns, by
 * how often they have been in conflicts, with recent ones counting most. */
#ifndef DOPT_MIP_PROPAGATION_ACTIVITY_H
#define DOPT_MIP_PROPAGATION_ACTIVITY_H

#include "base/arena.h"
#include "base/entry.h"

typedef struct {
    double *scores, step; /* a negative score is never raised */
    uint32_t *heap;       /* from index 1 */
    uint32_t *places;     /* by column: its index there, or 0 */
    size_t columns, count;
} dopt_activities;

bool dopt_activities_init(dopt_activities *self, dopt_arena *arena, size_t columns);

/* Add a column to the heap, unless it is there. */
void dopt_activities_insert(dopt_activities *self, uint32_t column);

static inline uint32_t dopt_activities_first(const dopt_activities *self)
{
    return self->count ? self->heap[1] : DOPT_NO_HANDLE;
}

void dopt_activities_remove_first(dopt_activities *self);

/* Count a column as in the current conflict; and go on to the next conflict. */
void dopt_activities_bump(dopt_activities *self, uint32_t column);
void dopt_activities_decay(dopt_activities *self);

#endif
