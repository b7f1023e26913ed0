#ifdef __linux__
#define _DEFAULT_SOURCE
#include <sys/mman.h>
#endif

#include "base/memory.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Each block starts with its size, padded to keep malloc's alignment. */
#define HEADER 16

/* Page faults cost as much as the search itself on large state lists. */
static void prefer_huge_pages(char *start, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    if (bytes >= (size_t)4 << 20) {
        size_t offset = (uintptr_t)start & 4095;
        (void)madvise(start - offset, bytes + offset, MADV_HUGEPAGE);
    }
#else
    (void)start;
    (void)bytes;
#endif
}

static size_t bytes_of(const void *block)
{
    size_t bytes = 0;
    if (block)
        memcpy(&bytes, (const char *)block - HEADER, sizeof bytes);
    return bytes;
}

static void *refuse(dopt_run *run)
{
    dopt_run_stop(run, DOPT_MEMORY_LIMIT);
    return NULL;
}

void *dopt_resize(dopt_run *run, void *block, size_t count, size_t size)
{
    if (run->allocations_left >= 0 && run->allocations_left-- == 0)
        return refuse(run);
    if (size && count > (SIZE_MAX / 2) / size)
        return refuse(run);
    size_t bytes = count * size + HEADER, before = bytes_of(block);
    size_t total = dopt_run_bytes(run) - before + bytes;
    if (total > run->byte_limit)
        return refuse(run);
    char *start = realloc(block ? (char *)block - HEADER : NULL, bytes);
    if (!start)
        return refuse(run);
    prefer_huge_pages(start, bytes);
    memcpy(start, &bytes, sizeof bytes);
    run->live_bytes = run->live_bytes - before + bytes;
    if (total > run->peak_bytes)
        run->peak_bytes = total;
    return start + HEADER;
}

void *dopt_alloc(dopt_run *run, size_t count, size_t size)
{
    return dopt_resize(run, NULL, count, size);
}

void *dopt_alloc_zeros(dopt_run *run, size_t count, size_t size)
{
    void *block = dopt_alloc(run, count, size);
    return block ? memset(block, 0, count * size) : NULL;
}

void dopt_free(dopt_run *run, void *block)
{
    if (!block)
        return;
    assert(run->live_bytes >= bytes_of(block));
    run->live_bytes -= bytes_of(block);
    free((char *)block - HEADER);
}

bool dopt_grow(dopt_run *run, void *address, size_t *capacity, size_t count, size_t size)
{
    size_t wanted = *capacity + *capacity / 2 + 32;
    if (wanted < count)
        wanted = count;
    void *block;
    memcpy(&block, address, sizeof block);
    block = dopt_resize(run, block, wanted, size);
    if (!block)
        return false;
    memcpy(address, &block, sizeof block);
    *capacity = wanted;
    return true;
}
