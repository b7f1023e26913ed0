#include "mip/propagation/activity.h"

#define GROWTH 1.06

bool dopt_activities_init(dopt_activities *self, dopt_arena *arena, size_t columns)
{
    *self = (dopt_activities){.step = 1, .columns = columns};
    DOPT_TAKE(arena, self->scores, columns);
    DOPT_TAKE(arena, self->heap, columns + 1);
    DOPT_TAKE(arena, self->places, columns);
    return !arena->failed;
}

static void put(dopt_activities *self, size_t place, uint32_t column)
{
    self->heap[place] = column;
    self->places[column] = (uint32_t)place;
}

static void sift_up(dopt_activities *self, size_t place, uint32_t column)
{
    for (; place > 1 && self->scores[self->heap[place / 2]] < self->scores[column]; place /= 2)
        put(self, place, self->heap[place / 2]);
    put(self, place, column);
}

void dopt_activities_insert(dopt_activities *self, uint32_t column)
{
    if (!self->places[column])
        sift_up(self, ++self->count, column);
}

void dopt_activities_remove_first(dopt_activities *self)
{
    uint32_t first = self->heap[1], last = self->heap[self->count--];
    size_t place = 1;
    for (size_t child; (child = 2 * place) <= self->count; place = child) {
        child += child < self->count &&
                 self->scores[self->heap[child + 1]] > self->scores[self->heap[child]];
        if (self->scores[self->heap[child]] <= self->scores[last])
            break;
        put(self, place, self->heap[child]);
    }
    put(self, place, last);
    self->places[first] = 0;
}

void dopt_activities_bump(dopt_activities *self, uint32_t column)
{
    if (self->scores[column] < 0)
        return;
    self->scores[column] += self->step;
    if (self->places[column])
        sift_up(self, self->places[column], column);
}

void dopt_activities_decay(dopt_activities *self)
{
    self->step *= GROWTH;
    if (self->step < 1e100)
        return;
    for (size_t j = 0; j < self->columns; j++)
        self->scores[j] /= self->scores[j] > 0 ? self->step : 1;
    self->step = 1;
}
