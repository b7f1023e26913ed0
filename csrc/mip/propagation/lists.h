/* Many growing lists in one block. A list that is full moves to the block's end, with twice the
 * room, so any append may move every list. */
#ifndef DOPT_MIP_PROPAGATION_LISTS_H
#define DOPT_MIP_PROPAGATION_LISTS_H

#include <string.h>

#include "base/memory.h"

typedef struct {
    size_t start;
    uint32_t count, room;
} dopt_list;

typedef struct {
    dopt_list *lists;
    void *items;
    size_t used, room;
} dopt_lists;

/* Add an item of `size` bytes to a list, and return its place, or NULL if the run stops. */
static inline void *dopt_lists_append(dopt_run *run, dopt_lists *self, size_t index, size_t size)
{
    dopt_list *list = &self->lists[index];
    if (list->count == list->room) {
        uint32_t room = 2 * list->room + 2;
        if (self->used + room > self->room &&
            !dopt_grow(run, &self->items, &self->room, self->used + room, size))
            return NULL;
        memcpy((char *)self->items + self->used * size, (char *)self->items + list->start * size,
               list->count * size);
        *list = (dopt_list){self->used, list->count, room};
        self->used += room;
    }
    return (char *)self->items + (list->start + list->count++) * size;
}

#endif
