/* Multistart local search: each descent moves one or two variables at a time, in a shuffled order,
 * until no move helps. */
#include <assert.h>

#include "base/arena.h"
#include "base/arithmetic.h"
#include "base/random.h"
#include "mip/published/integer.h"

typedef struct {
    dopt_run *run;
    const dopt_inequalities *program;
    const double *norms;
    int64_t *x, *slacks, score;
    size_t violated; /* the number of rows with negative slack */
} point;

/* Move variable j by `step`, and variable k by `other`. */
typedef struct {
    size_t j, k;
    int64_t step, other;
} move;

static bool is_within(const point *at, size_t j, int64_t step)
{
    return at->x[j] + step >= 0 && at->x[j] + step <= at->program->upper[j];
}

static int64_t load_of(const point *at, move change, size_t row)
{
    const dopt_inequalities *program = at->program;
    return change.step * program->matrix[change.j * program->rows + row] +
           change.other * program->matrix[change.k * program->rows + row];
}

/* Make the move if it lessens the weighted excess, or gains and adds to no row's excess. */
static bool try_move(point *at, move change)
{
    const dopt_inequalities *program = at->program;
    if (!is_within(at, change.j, change.step) || !is_within(at, change.k, change.other))
        return false;
    int64_t gain = change.step * program->gains[change.j] + change.other * program->gains[change.k];
    if (!at->violated && gain <= 0)
        return false;
    double more = 0, less = 0;
    size_t row = 0;
    for (; row < program->rows && (at->violated || more == 0); row++) {
        int64_t slack = at->slacks[row];
        int64_t rise = dopt_min(slack, 0) - dopt_min(slack - load_of(at, change, row), 0);
        *(rise > 0 ? &more : &less) += (double)dopt_abs(rise) / at->norms[row];
    }
    dopt_run_tick(at->run, row);
    if (!(less > more * (1 + 1e-9) || (more == 0 && gain > 0)))
        return false;
    at->violated = 0;
    for (row = 0; row < program->rows; row++)
        at->violated += (at->slacks[row] -= load_of(at, change, row)) < 0;
    at->x[change.j] += change.step;
    at->x[change.k] += change.other;
    at->score += gain;
    return true;
}

/* Move each variable in turn, up and then down, by steps that double while they help. */
static bool sweep_singles(point *at, const int64_t *order)
{
    bool moved = false;
    for (size_t place = 0; place < at->program->variables && dopt_run_tick(at->run, 4); place++) {
        size_t j = (size_t)order[place];
        for (int64_t sign = 1; sign >= -1; sign -= 2)
            for (int64_t step = sign; try_move(at, (move){j, j, step, 0}); step *= 2)
                moved = true;
    }
    return moved;
}

static bool sweep_pairs(point *at, const int64_t *order)
{
    size_t n = at->program->variables;
    bool moved = false;
    for (size_t first = 0; first < n; first++)
        for (size_t second = first + 1; second < n && dopt_run_tick(at->run, 4); second++)
            for (int signs = 0; signs < 4; signs++)
                moved |= try_move(at, (move){(size_t)order[first], (size_t)order[second],
                                             signs & 2 ? -1 : 1, signs & 1 ? -1 : 1});
    return moved;
}

static void restart(point *at, const int64_t *start)
{
    const dopt_inequalities *program = at->program;
    memcpy(at->slacks, program->sides, program->rows * sizeof *at->slacks);
    at->score = *program->constants;
    for (size_t j = 0; j < program->variables; j++) {
        at->score += program->gains[j] * (at->x[j] = start[j]);
        for (size_t row = 0; start[j] && row < program->rows; row++)
            at->slacks[row] -= start[j] * program->matrix[j * program->rows + row];
    }
    at->violated = 0;
    for (size_t row = 0; row < program->rows; row++)
        at->violated += at->slacks[row] < 0;
}

#ifndef NDEBUG
/* Whether the slacks, which moves update, and the count of violated rows are those of `x`. */
static bool point_audit(const point *at)
{
    const dopt_inequalities *program = at->program;
    size_t violated = 0;
    for (size_t row = 0; row < program->rows; row++) {
        int64_t slack = program->sides[row];
        for (size_t j = 0; j < program->variables; j++)
            slack -= at->x[j] * program->matrix[j * program->rows + row];
        if (slack != at->slacks[row])
            return false;
        violated += slack < 0;
    }
    return violated == at->violated;
}
#endif

void dopt_stochastic_descent(dopt_run *run, const dopt_inequalities *program,
                             dopt_descent_settings settings, int64_t *x,
                             dopt_trial_counters *counters)
{
    size_t n = program->variables;
    dopt_arena arena = {.run = run};
    point at = {.run = run, .program = program, .norms = settings.norms};
    int64_t *order = dopt_arena_take(&arena, n, sizeof *order);
    DOPT_TAKE(&arena, at.x, n);
    DOPT_TAKE(&arena, at.slacks, program->rows);
    while (counters->iterations < settings.iterations && !dopt_run_closed(run) &&
           dopt_run_tick(run, 1 + n * (16 + program->rows))) {
        counters->iterations++;
        dopt_random_shuffle(memcpy(order, settings.queue, n * sizeof *order), n, settings.alpha,
                            &settings.seed);
        restart(&at, settings.start);
        while (run->status == DOPT_OK &&
               (sweep_singles(&at, order) || (settings.order == 2 && sweep_pairs(&at, order))))
            ;
        assert(point_audit(&at));
        if (!at.violated && dopt_run_improve(run, at.score)) {
            memcpy(x, at.x, n * sizeof *x);
            counters->best_iteration = counters->iterations;
        }
    }
    dopt_arena_release(&arena);
}
