#include "base/arena.h"

/* Each block starts with a link to the one before, padded to keep the alignment. */
#define HEADER 16

void *dopt_arena_take(dopt_arena *arena, size_t count, size_t size)
{
    void **block = arena->failed
                       ? NULL
                       : dopt_alloc_zeros(arena->run, count + (HEADER + size - 1) / size, size);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    *block = arena->last;
    arena->last = block;
    return (char *)block + HEADER;
}

void dopt_arena_release(dopt_arena *arena)
{
    while (arena->last) {
        void **block = arena->last;
        arena->last = *block;
        dopt_free(arena->run, block);
    }
}
