#include "base/pool_writer.h"

#include "base/arithmetic.h"

bool dopt_pool_writer_init(dopt_pool_writer *listing, dopt_arena *arena, size_t length)
{
    *listing = (dopt_pool_writer){.run = arena->run};
    DOPT_TAKE(arena, listing->positions, length);
    return DOPT_TAKE(arena, listing->code, length + 1);
}

bool dopt_pool_writer_start(dopt_pool_writer *listing, dopt_solution_pool *list, int64_t largest)
{
    listing->list = list;
    for (uint32_t j = 0; largest != 0 && j < list->variables; j++)
        if (!dopt_solution_pool_track(listing->run, list, j, largest, &listing->positions[j]))
            return false;
    memset(listing->code, 0, dopt_solution_pool_words(list) * sizeof *listing->code);
    return dopt_solution_pool_offer(listing->run, list, listing->optimum, listing->code);
}

void dopt_pool_writer_offer(dopt_pool_writer *listing, const int64_t *plan, int64_t score)
{
    dopt_solution_pool *list = listing->list;
    int64_t differences = 0;
    memset(listing->code, 0, dopt_solution_pool_words(list) * sizeof *listing->code);
    for (size_t j = 0; j < list->variables; j++) {
        dopt_code_flip(listing->code, listing->positions[j], plan[j] ^ list->base[j]);
        differences |= plan[j] ^ list->base[j];
    }
    score = dopt_min(score, listing->optimum);
    if (dopt_run_tick(listing->run, list->variables) && differences && score >= list->threshold)
        dopt_solution_pool_offer(listing->run, list, score, listing->code);
}
