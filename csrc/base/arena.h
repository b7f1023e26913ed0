/* Blocks that are freed together. Take all that are needed, then look at `failed` once. */
#ifndef DOPT_BASE_ARENA_H
#define DOPT_BASE_ARENA_H

#include "base/memory.h"

typedef struct {
    dopt_run *run;
    void *last;
    bool failed;
} dopt_arena;

/* A zeroed block of `count` elements, or NULL. */
void *dopt_arena_take(dopt_arena *arena, size_t count, size_t size);
void dopt_arena_release(dopt_arena *arena);

#define DOPT_TAKE(arena, array, count) ((array) = dopt_arena_take(arena, count, sizeof *(array)))

#endif
