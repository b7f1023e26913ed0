#include "lp/sparse/lines.h"

#include <string.h>

bool dopt_lines_enlarge(dopt_run *run, dopt_lines *matrix, size_t line)
{
    dopt_line old = matrix->lines[line];
    if (!dopt_lines_open(run, matrix, line, 2 * (size_t)old.count + 4))
        return false;
    memcpy(matrix->terms + matrix->lines[line].start, matrix->terms + old.start,
           old.count * sizeof *matrix->terms);
    matrix->lines[line].count = old.count;
    return true;
}

bool dopt_lines_transpose(dopt_run *run, dopt_lines *to, const dopt_lines *from, size_t first,
                          size_t end)
{
    to->size = 0;
    if (!dopt_lines_reserve(run, to, from->size))
        return false;
    memset(to->lines + first, 0, (end - first) * sizeof *to->lines);
    for (size_t k = 0; k < from->size; k++)
        to->lines[from->terms[k].index].room++;
    for (size_t line = first; line < end; line++)
        dopt_lines_place(to, line, to->lines[line].room);
    for (size_t k = 0; k < from->size; k++)
        dopt_lines_put(to, from->terms[k].index, from->terms[k].line, from->terms[k].value);
    return true;
}
