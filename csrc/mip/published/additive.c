/* Balas's additive algorithm, and its extension to several objectives by Semenova and Chayka, whose
 * formula numbers these are. Numbers are only added, subtracted and compared. */
#include <assert.h>

#include "base/arena.h"
#include "base/arithmetic.h"
#include "mip/published/integer.h"

/* CHOSEN and FORCED variables are 1. Only a CHOSEN one is tried at 0 on backtracking. */
enum { FREE, CHOSEN, FORCED, EXCLUDED };

typedef struct {
    dopt_run *run;
    const dopt_inequalities *program;
    dopt_archive *archive;
    dopt_trial_counters *counters;
    int64_t *x;

    int64_t *slacks, *scores;
    int64_t *optimistic; /* the scores, with every gain that the free variables still offer */
    int64_t *point, *best_slacks;
    uint8_t *states;
    uint32_t *trail, *improving;
    size_t decided;
} trial;

static void set_state(trial *search, uint32_t j, uint8_t state)
{
    const dopt_inequalities *program = search->program;
    uint8_t before = search->states[j];
    bool taken = state == CHOSEN || state == FORCED, was = before == CHOSEN || before == FORCED;
    search->states[j] = state;
    if (taken == was)
        return;
    const int64_t *column = program->matrix + j * program->rows;
    const int64_t *gains = program->gains + j * program->objectives;
    for (size_t i = 0; i < program->rows; i++)
        search->slacks[i] += taken ? -column[i] : column[i];
    for (size_t k = 0; k < program->objectives; k++)
        search->scores[k] += taken ? gains[k] : -gains[k];
}

static void decide(trial *search, uint32_t j, uint8_t state)
{
    set_state(search, search->trail[search->decided++] = j, state);
}

static bool is_dominated(const trial *search, const int64_t *point)
{
    return search->archive ? dopt_archive_covers(search->archive, point)
                           : *point < search->run->search->target;
}

static bool is_feasible(const trial *search)
{
    size_t row = 0;
    while (row < search->program->rows && search->slacks[row] >= 0)
        row++;
    return row == search->program->rows;
}

#ifndef NDEBUG
/* Whether the trail holds just the decided variables, and the slacks are those of the trial plan.
 */
static bool trial_audit(const trial *search)
{
    const dopt_inequalities *program = search->program;
    size_t decided = 0;
    for (size_t j = 0; j < program->variables; j++)
        decided += search->states[j] != FREE;
    for (size_t i = 0; i < program->rows; i++) {
        int64_t slack = program->sides[i];
        for (size_t k = 0; k < search->decided; k++)
            if (search->states[search->trail[k]] != EXCLUDED)
                slack -= program->matrix[search->trail[k] * program->rows + i];
        if (slack != search->slacks[i])
            return false;
    }
    return decided == search->decided;
}
#endif

static void record_trial(trial *search)
{
    assert(trial_audit(search));
    search->counters->iterations++;
    if (!is_feasible(search) || is_dominated(search, search->scores))
        return;
    int64_t *x = search->archive ? dopt_archive_add(search->archive, search->scores) : search->x;
    for (size_t j = 0; x && j < search->program->variables; j++)
        x[j] = search->states[j] == CHOSEN || search->states[j] == FORCED;
    search->counters->best_iteration = search->counters->iterations;
    if (!search->archive)
        dopt_run_improve(search->run, *search->scores);
}

/* Add a variable's losses, or its gains. */
static void add_part(const trial *search, int64_t *point, size_t j, bool gains)
{
    for (size_t k = 0, q = search->program->objectives; k < q; k++) {
        int64_t gain = search->program->gains[j * q + k];
        point[k] += (gain > 0) == gains ? gain : 0;
    }
}

/* The improving set (19), without the variables that are too dear (17) or of no help (18). */
static size_t list_improving(trial *search, bool feasible)
{
    const dopt_inequalities *program = search->program;
    size_t count = 0, bytes = program->objectives * sizeof *search->optimistic;
    memcpy(search->optimistic, search->scores, bytes);
    for (size_t j = 0; search->archive && j < program->variables; j++)
        if (search->states[j] == FREE)
            add_part(search, search->optimistic, j, true);
    if (is_dominated(search, search->optimistic))
        return 0;
    for (uint32_t j = 0; j < program->variables; j++) {
        if (search->states[j] != FREE)
            continue;
        add_part(search, memcpy(search->point, search->optimistic, bytes), j, false);
        if (is_dominated(search, search->point)) {
            decide(search, j, EXCLUDED);
            continue;
        }
        bool helps = feasible;
        for (size_t i = 0; !helps && i < program->rows; i++)
            helps = search->slacks[i] < 0 && program->matrix[j * program->rows + i] < 0;
        if (helps)
            search->improving[count++] = j;
    }
    return count;
}

/* The choice rule (15): the least total of negative slacks, then the least loss. */
static uint32_t choose(const trial *search, size_t count)
{
    const dopt_inequalities *program = search->program;
    const int64_t *gains = program->gains;
    size_t q = program->objectives;
    uint32_t best = search->improving[0];
    int64_t greatest = INT64_MIN;
    for (size_t k = 0; k < count; k++) {
        uint32_t j = search->improving[k];
        int64_t total = 0;
        for (size_t i = 0; i < program->rows; i++) {
            int64_t slack = search->slacks[i] - program->matrix[j * program->rows + i];
            total += dopt_max(dopt_min(slack, 0), -DOPT_SUM_LIMIT - total);
        }
        if (total > greatest || (total == greatest && gains[j * q] > gains[best * q]))
            greatest = total, best = j;
    }
    return best;
}

/* Move to the next trial plan, unless nothing is left to find from this one. */
static bool advance(trial *search)
{
    const dopt_inequalities *program = search->program;
    size_t rows = program->rows, count = list_improving(search, is_feasible(search)), forced = 0;
    if (count == 0)
        return false;
    /* Find each row's greatest possible slack. If that is exactly 0 in a violated row, every
     * variable that helps the row is forced to 1. */
    memcpy(search->best_slacks, search->slacks, rows * sizeof *search->best_slacks);
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < rows; i++)
            search->best_slacks[i] -= dopt_min(program->matrix[search->improving[k] * rows + i], 0);
    for (size_t i = 0; i < rows; i++)
        if (search->best_slacks[i] < 0) /* (21) */
            return false;
    memcpy(search->point, search->optimistic, program->objectives * sizeof *search->point);
    for (size_t k = 0; k < count; k++) {
        uint32_t j = search->improving[k];
        size_t i = 0;
        while (i < rows && !(search->slacks[i] < 0 && search->best_slacks[i] == 0 &&
                             program->matrix[j * rows + i] < 0))
            i++;
        if (i < rows)
            add_part(search, search->point, search->improving[forced++] = j, false);
    }
    if (forced && is_dominated(search, search->point)) /* (23) */
        return false;
    search->counters->forced_groups += forced > 0;
    for (size_t k = 0; k < forced; k++)
        decide(search, search->improving[k], FORCED);
    if (!forced)
        decide(search, choose(search, count), CHOSEN);
    record_trial(search);
    return true;
}

/* Go back to the last free choice, and set that variable to 0 instead. */
static bool backtrack(trial *search)
{
    while (search->decided) {
        uint32_t j = search->trail[--search->decided];
        bool chosen = search->states[j] == CHOSEN;
        set_state(search, j, FREE);
        if (chosen) {
            decide(search, j, EXCLUDED);
            return true;
        }
    }
    return false;
}

void dopt_additive(dopt_run *run, const dopt_inequalities *program, dopt_archive *archive,
                   int64_t *x, dopt_trial_counters *counters)
{
    size_t n = program->variables, m = program->rows, q = program->objectives;
    dopt_arena arena = {.run = run};
    trial search = {
        .run = run, .program = program, .archive = archive, .counters = counters, .x = x};
    DOPT_TAKE(&arena, search.slacks, m);
    DOPT_TAKE(&arena, search.best_slacks, m);
    DOPT_TAKE(&arena, search.scores, q);
    DOPT_TAKE(&arena, search.optimistic, q);
    DOPT_TAKE(&arena, search.point, q);
    DOPT_TAKE(&arena, search.states, n);
    DOPT_TAKE(&arena, search.trail, n);
    DOPT_TAKE(&arena, search.improving, n);
    if (!arena.failed) {
        memcpy(search.slacks, program->sides, m * sizeof *search.slacks);
        memcpy(search.scores, program->constants, q * sizeof *search.scores);
        if (!archive)
            dopt_run_tighten(run, *program->constants);
        record_trial(&search);
        while (dopt_run_tick(run, 8 + n * (m + 8 * q)) && (advance(&search) || backtrack(&search)))
            dopt_run_prune_by_gap(run, 0);
        if (!archive && run->status == DOPT_OK)
            dopt_run_close(run);
    }
    dopt_arena_release(&arena);
}
