/* A sparse matrix whose lines can each grow and shrink. A line that outgrows its room moves to the
 * end of the shared array. The gap is not reused, but the room doubles, so gaps stay a fixed share
 * of the whole. */
#ifndef DOPT_LP_SPARSE_LINES_H
#define DOPT_LP_SPARSE_LINES_H

#include "base/memory.h"

/* A term that also knows its line, so that one loop can pass over many lines. */
typedef struct {
    double value;
    uint32_t index, line;
} dopt_cell;

typedef struct {
    uint32_t start, count, room;
} dopt_line;

typedef struct {
    dopt_line *lines; /* the owner allocates these */
    dopt_cell *terms;
    size_t size, room;
} dopt_lines;

/* Loop a pointer `term` over a line. */
#define DOPT_ALONG(term, matrix, line)                                    \
    for (dopt_cell *term = (matrix)->terms + (matrix)->lines[line].start, \
                   *term##_end = term + (matrix)->lines[line].count;      \
         term < term##_end; term++)

/* Make room for this many more terms at the end. All pointers to terms become invalid. */
static inline bool dopt_lines_reserve(dopt_run *run, dopt_lines *matrix, size_t terms)
{
    size_t size = matrix->size + terms + 1;
    return size < UINT32_MAX ? DOPT_RESERVE(run, matrix->terms, matrix->room, size)
                             : dopt_run_stop(run, DOPT_MEMORY_LIMIT);
}

/* Start an empty line in space that has been reserved. */
static inline void dopt_lines_place(dopt_lines *matrix, size_t line, size_t room)
{
    matrix->lines[line] = (dopt_line){(uint32_t)matrix->size, 0, (uint32_t)room};
    matrix->size += room;
}

/* Give back the unused room of the last line. */
static inline void dopt_lines_trim(dopt_lines *matrix, size_t line)
{
    dopt_line *last = &matrix->lines[line];
    matrix->size = last->start + (last->room = last->count);
}

static inline bool dopt_lines_open(dopt_run *run, dopt_lines *matrix, size_t line, size_t room)
{
    if (!dopt_lines_reserve(run, matrix, room))
        return false;
    dopt_lines_place(matrix, line, room);
    return true;
}

/* Append a term to a line that has room for it. */
static inline void dopt_lines_put(dopt_lines *matrix, size_t line, size_t index, double value)
{
    dopt_line *to = &matrix->lines[line];
    matrix->terms[to->start + to->count++] = (dopt_cell){value, (uint32_t)index, (uint32_t)line};
}

/* Move a line to a larger room. All pointers to terms become invalid. */
bool dopt_lines_enlarge(dopt_run *run, dopt_lines *matrix, size_t line);

/* Append a term to any line. */
static inline bool dopt_lines_push(dopt_run *run, dopt_lines *matrix, size_t line, size_t index,
                                   double value)
{
    if (matrix->lines[line].count == matrix->lines[line].room &&
        !dopt_lines_enlarge(run, matrix, line))
        return false;
    dopt_lines_put(matrix, line, index, value);
    return true;
}

/* Remove the term with this index, which must be there, and return its value. */
static inline double dopt_lines_remove(dopt_lines *matrix, size_t line, size_t index)
{
    dopt_cell *first = matrix->terms + matrix->lines[line].start, *term = first;
    while (term->index != index)
        term++;
    double value = term->value;
    *term = first[--matrix->lines[line].count];
    return value;
}

/* Overwrite lines `first` to `end` of `to` with the transpose of the same lines of `from`, which
 * must have no gaps, and no indices outside that range. */
bool dopt_lines_transpose(dopt_run *run, dopt_lines *to, const dopt_lines *from, size_t first,
                          size_t end);

#endif
