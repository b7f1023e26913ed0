/* What the heap and the sorts move: a key, a tie-breaker, and a handle to the payload. */
#ifndef DOPT_BASE_ENTRY_H
#define DOPT_BASE_ENTRY_H

#include <stdbool.h>
#include <stdint.h>

#define DOPT_NO_HANDLE UINT32_MAX

typedef struct {
    int64_t key;
    uint32_t tie;
    uint32_t item;
} dopt_entry;

/* Least key first, then least tie. */
static inline bool dopt_entry_before(dopt_entry a, dopt_entry b)
{
    return (a.key < b.key) | ((a.key == b.key) & (a.tie < b.tie));
}

#endif
