#include "base/solution_pool.h"

#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/rows.h"
#include "base/sort.h"

/* Records are numbered in 32 bits, with room for those beyond the limit. */
#define MOST_RECORDS ((size_t)UINT32_MAX)
#define PREFETCH_DISTANCE 8

static size_t stride_of(const dopt_solution_pool *list)
{
    return 1 + dopt_solution_pool_words(list);
}

bool dopt_solution_pool_init(dopt_run *run, dopt_solution_pool *list, const int64_t *base,
                             size_t variables, size_t limit, int64_t floor)
{
    assert(limit > 0);
    *list = (dopt_solution_pool){.limit = limit, .threshold = floor, .variables = variables};
    list->base = dopt_alloc(run, variables, sizeof *base);
    if (!list->base)
        return false;
    memcpy(list->base, base, variables * sizeof *base);
    return true;
}

bool dopt_solution_pool_track(dopt_run *run, dopt_solution_pool *list, uint32_t variable,
                              int64_t largest, size_t *position)
{
    assert(list->count == 0 && largest != 0);
    unsigned length = dopt_bit_length((uint64_t)largest);
    size_t start = list->bit_count;
    if (start % 64 + length > 64)
        start += 64 - start % 64;
    if (!DOPT_RESERVE(run, list->bits, list->bit_capacity, start + length))
        return false;
    for (size_t k = list->bit_count; k < start; k++)
        list->bits[k] = (dopt_code_bit){DOPT_PADDING, 0};
    for (unsigned shift = 0; shift < length; shift++)
        list->bits[start + shift] = (dopt_code_bit){variable, shift};
    list->bit_count = start + length;
    *position = start;
    return true;
}

void dopt_solution_pool_trim(dopt_solution_pool *list)
{
    if (list->count < list->limit)
        return;
    size_t stride = stride_of(list), above;
    int64_t last = dopt_select(list->records, list->count, stride, list->limit - 1, &above);
    list->threshold = last + 1;
    size_t ties = list->limit - above;
    int64_t *kept = list->records;
    for (size_t i = 0; i < list->count; i++) {
        const int64_t *record = list->records + i * stride;
        bool tied = record[0] == last && ties > 0, keep = tied | (record[0] > last);
        for (size_t word = 0; word < stride; word++)
            kept[word] = record[word];
        ties -= tied;
        kept += keep ? stride : 0;
    }
    list->count = list->limit;
}

bool dopt_solution_pool_offer(dopt_run *run, dopt_solution_pool *list, int64_t score,
                              const uint64_t *code)
{
    assert(score >= list->threshold && !list->order);
    size_t stride = stride_of(list);
    if (list->count == MOST_RECORDS)
        return dopt_run_stop(run, DOPT_MEMORY_LIMIT);
    if (list->count == list->capacity &&
        !dopt_grow(run, &list->records, &list->capacity, list->count + 1, stride * sizeof score))
        return false;
    int64_t *record = list->records + list->count++ * stride;
    record[0] = score;
    for (size_t word = 1; word < stride; word++)
        record[word] = (int64_t)code[word - 1];
    /* Trimming costs a pass over the list, so let it overfill by a quarter. */
    if (list->count >= list->limit && list->count - list->limit >= list->limit / 4)
        dopt_solution_pool_trim(list);
    return dopt_run_tick(run, 4 * stride);
}

bool dopt_solution_pool_sort(dopt_run *run, dopt_solution_pool *list)
{
    dopt_entry *spare = dopt_alloc(run, list->count, sizeof *spare);
    list->order = spare ? dopt_alloc(run, list->count, sizeof *spare) : NULL;
    bool sorted = list->order != NULL;
    if (sorted) {
        size_t stride = stride_of(list);
        for (size_t i = 0; i < list->count; i++)
            list->order[i] = (dopt_entry){-list->records[i * stride], 0, (uint32_t)i};
        sorted = dopt_sort(run->status == DOPT_OK ? run : NULL, list->order, spare, list->count);
    }
    if (sorted && list->count > list->limit)
        list->count = list->limit;
    dopt_free(run, spare);
    return sorted;
}

static inline void decode(const dopt_solution_pool *list, size_t rank, void *row, size_t width)
{
    size_t words = dopt_solution_pool_words(list);
#ifdef __GNUC__
    if (rank + PREFETCH_DISTANCE < list->count)
        __builtin_prefetch(list->records +
                           list->order[rank + PREFETCH_DISTANCE].item * (words + 1));
#endif
    const int64_t *code = list->records + list->order[rank].item * (words + 1) + 1;
    for (size_t word = 0; word < words; word++) {
        const dopt_code_bit *bits = list->bits + 64 * word;
        for (uint64_t rest = (uint64_t)code[word]; rest; rest &= rest - 1) {
            dopt_code_bit bit = bits[dopt_lowest_bit(rest)];
            int64_t value =
                dopt_row_get(row, width, bit.variable) ^ (int64_t)(UINT64_C(1) << bit.shift);
            dopt_row_set(row, width, bit.variable, value);
        }
    }
}

void dopt_solution_pool_write(const dopt_solution_pool *list, size_t first, size_t count,
                              void *rows, size_t width)
{
    assert(first + count <= list->count);
    if (count == 0)
        return;
    /* The last row holds the base plan until its own turn comes. */
    size_t bytes = list->variables * width;
    char *last = (char *)rows + (count - 1) * bytes;
    dopt_row_write(last, width, list->base, list->variables);
    for (size_t i = 0; i < count; i++) {
        char *row = (char *)rows + i * bytes;
        if (row != last)
            memcpy(row, last, bytes);
        if (width == 1)
            decode(list, first + i, row, 1);
        else
            decode(list, first + i, row, width);
    }
}

void dopt_solution_pool_release(dopt_run *run, dopt_solution_pool *list)
{
    dopt_free(run, list->base);
    dopt_free(run, list->bits);
    dopt_free(run, list->records);
    dopt_free(run, list->order);
    *list = (dopt_solution_pool){0};
}
