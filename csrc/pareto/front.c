/* With two objectives, the front is cut into sectors that are searched one by one. Within a
 * sector most stages have a clear best option, so there are far fewer states than in a single
 * search. */
#include "pareto/front.h"

#include "base/arithmetic.h"

#define DIRECTIONS 40
#define SECTOR_DIRECTIONS 8
#define STAGES_PER_SECTOR 10
/* A first sweep changes only this many stages, and finds most of the points. */
#define FEW_STAGES 15

/* The point found that is best when the second objective has this share of the weight. */
static void find_anchor(const dopt_archive *front, const double *units, double share,
                        int64_t *anchor)
{
    double best = -HUGE_VAL;
    for (size_t i = 0; i < front->used; i++) {
        const int64_t *point = dopt_archive_point(front, i);
        double sum =
            (1 - share) * (double)point[0] / units[0] + share * (double)point[1] / units[1];
        if (sum > best)
            best = sum, anchor[0] = point[0], anchor[1] = point[1];
    }
}

/* Search `count` sectors in turn. The anchors are points already found, so whatever they do not
 * dominate lies between two consecutive ones, or between an outer one and the corner of the
 * whole. The sectors cover all of that. */
static void sweep(const dopt_stages *problem, dopt_archive *front, dopt_sector whole, size_t count,
                  size_t free_stages, dopt_front_counters *counters)
{
    int64_t start[2] = {0, whole.corner[1]}, end[2] = {0, 0}, corner[2];
    double step = 1 / (double)count, from = 0;
    bool first = true;
    for (size_t k = 1; k <= count && front->run->status == DOPT_OK; k++) {
        double to = (double)k * step;
        find_anchor(front, whole.units, to, end);
        if (k < count && !first && end[1] <= start[1])
            continue;
        corner[0] = k < count ? end[0] + 1 : whole.corner[0];
        corner[1] = first ? whole.corner[1] : start[1] + 1;
        dopt_sector sector = {corner, whole.units, SECTOR_DIRECTIONS, dopt_fmax(from - step / 4, 0),
                              dopt_fmin(to + step / 4, 1)};
        dopt_sector_search(problem, front, sector, free_stages, counters);
        start[1] = end[1], from = to, first = false;
    }
}

void dopt_stages_front(const dopt_stages *problem, dopt_archive *front,
                       dopt_front_counters *counters)
{
    size_t q = front->objectives;
    dopt_arena arena = {.run = front->run};
    int64_t *least = dopt_arena_take(&arena, q, sizeof *least);
    double *units = dopt_arena_take(&arena, q, sizeof *units);
    for (size_t k = 0; !arena.failed && k < q; k++) {
        units[k] = 1;
        for (size_t stage = 0; stage < problem->count; stage++) {
            int64_t low = DOPT_SUM_LIMIT, high = -DOPT_SUM_LIMIT;
            for (int64_t j = problem->starts[stage]; j < problem->starts[stage + 1]; j++) {
                low = dopt_min(low, problem->value[(size_t)j * q + k]);
                high = dopt_max(high, problem->value[(size_t)j * q + k]);
            }
            least[k] += low;
            units[k] += (double)(high - low);
        }
    }
    dopt_sector whole = {least, units, DIRECTIONS, 0, 1};
    size_t sectors = q == 2 ? problem->count / STAGES_PER_SECTOR : 0;
    /* A search with no free stages only adds the greedy plan of each direction. Those plans are
     * the first anchors. */
    if (!arena.failed && sectors > 1)
        dopt_sector_search(problem, front, (dopt_sector){least, units, sectors + 1, 0, 1}, 0,
                           counters);
    if (sectors > 1 && front->count) {
        sweep(problem, front, whole, sectors, FEW_STAGES, counters);
        sweep(problem, front, whole, sectors, problem->count, counters);
    } else if (front->run->status == DOPT_OK) {
        dopt_sector_search(problem, front, whole, problem->count, counters);
    }
    dopt_arena_release(&arena);
}
