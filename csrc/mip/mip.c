/* The two uses of the search: the best plan, and the best plans in order. */
#include "base/floating.h"
#include "base/windows.h"
#include "mip/search.h"

typedef struct {
    dopt_mip_context context;
    dopt_arena arena;
    dopt_model model;
    double *best; /* the incumbent, or the optimum that a ranking starts from */
    void *plan;

    dopt_solution_pool *list;
    size_t *positions; /* of each variable in the code */
    uint64_t *code;
} task;

/* A value as it stands in a plan. */
static int64_t entry_of(const dopt_mip *mip, double value)
{
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return mip->mixed ? bits : (int64_t)value;
}

static bool begin(task *job, dopt_run *run, const dopt_mip *mip, const void *plan,
                  dopt_mip_report *report)
{
    *job = (task){.arena = {.run = run}};
    job->context = (dopt_mip_context){.run = run,
                                      .mip = mip,
                                      .loaded = &job->model,
                                      .report = report,
                                      .caller = job,
                                      .floor = DOPT_NO_SCORE + 1,
                                      .undecided_bound = DOPT_NO_SCORE};
    DOPT_TAKE(&job->arena, job->context.x, mip->variables);
    DOPT_TAKE(&job->arena, job->best, mip->variables);
    DOPT_TAKE(&job->arena, job->positions, mip->variables);
    DOPT_TAKE(&job->arena, job->code, mip->variables + 1);
    if (job->arena.failed)
        return false;
    for (size_t j = 0; j < mip->variables; j++)
        job->best[j] = mip->mixed ? ((const double *)plan)[j] : (double)((const int64_t *)plan)[j];
    return dopt_model_load(run, &job->model, mip);
}

static void search(task *job, int64_t work)
{
    const dopt_linear *linear = &job->model.linear;
    if (dopt_share_is_worker(job->context.run))
        dopt_mip_search_subproblem(&job->context);
    else
        dopt_mip_search_model(&job->context, &job->model, linear->lower, linear->upper, 0, work);
}

static void end(task *job)
{
    dopt_linear_release(&job->model.linear);
    dopt_arena_release(&job->arena);
}

static void improve(void *context, const double *x, int64_t score)
{
    task *job = context;
    const dopt_mip *mip = job->context.mip;
    job->context.best = memcpy(job->best, x, mip->variables * sizeof *x);
    for (size_t j = 0; j < mip->variables; j++) {
        int64_t entry = entry_of(mip, x[j]);
        memcpy((int64_t *)job->plan + j, &entry, sizeof entry);
    }
    dopt_run_improve(job->context.run, score);
}

bool dopt_mip_solve(dopt_run *run, const dopt_mip *mip, void *plan, int64_t work,
                    dopt_mip_report *report)
{
    task job;
    if (begin(&job, run, mip, plan, report)) {
        job.plan = plan;
        job.context.threshold = &run->search->target;
        job.context.on_plan = improve;
        job.context.best = run->search->incumbent == DOPT_NO_SCORE ? NULL : job.best;
        search(&job, work);
    }
    end(&job);
    return job.context.work >= work;
}

static void enlist(void *context, const double *x, int64_t score)
{
    task *job = context;
    const dopt_mip *mip = job->context.mip;
    bool fresh = false;
    memset(job->code, 0, dopt_solution_pool_words(job->list) * sizeof *job->code);
    for (size_t j = 0; j < mip->variables; j++) {
        int64_t difference = entry_of(mip, x[j]) ^ job->list->base[j];
        if (difference)
            dopt_code_flip(job->code, job->positions[j], difference);
        fresh |= mip->integer[j] && x[j] != job->best[j];
    }
    /* The optimum was offered first. A plan that beats it by rounding counts as a tie. */
    score = dopt_min(score, job->context.ceiling);
    if (fresh && score >= job->list->threshold)
        dopt_solution_pool_offer(job->context.run, job->list, score, job->code);
}

static void list_window(void *context, dopt_solution_pool *list)
{
    task *job = context;
    const dopt_mip *mip = job->context.mip;
    dopt_run *run = job->context.run;
    for (uint32_t j = 0; j < mip->variables; j++) {
        bool narrow = !mip->mixed && mip->lower[j] >= 0 && mip->upper[j] < HUGE_VAL;
        int64_t largest = narrow ? (int64_t)mip->upper[j] : -1;
        if (largest && !dopt_solution_pool_track(run, list, j, largest, &job->positions[j]))
            return;
    }
    job->list = list;
    job->context.threshold = &list->threshold;
    job->context.floor = list->threshold;
    memset(job->code, 0, (mip->variables + 1) * sizeof *job->code);
    if (dopt_solution_pool_offer(run, list, job->context.ceiling, job->code))
        search(job, INT64_MAX);
    /* The list would have holes, so have it thrown away. */
    if (job->context.report->ending != DOPT_ORDINARY || job->context.report->doubtful)
        dopt_run_stop(run, DOPT_STOPPED);
}

/* No plan has a greater objective. */
static double worst_objective(const dopt_linear *linear)
{
    double total = linear->offset, size = fabs(total);
    for (size_t j = 0; j < linear->count; j++) {
        double cost = linear->cost[j];
        double term = cost == 0 ? 0 : cost * (cost > 0 ? linear->upper[j] : linear->lower[j]);
        total += term;
        double reach = dopt_fmax(fabs(linear->lower[j]), fabs(linear->upper[j]));
        size += fabs(term) + fabs(cost) * (reach < HUGE_VAL ? dopt_fmax(reach, 1) : 0x1p20);
    }
    return total + 1e-9 * size;
}

/* A guess at how far below the optimum the next plans lie, in score. */
static double first_width(const task *job)
{
    const dopt_model *model = &job->model;
    int64_t optimum = job->context.ceiling;
    if (!dopt_model_is_floating(model))
        return dopt_fmax(model->cost_unit / 8, (double)model->spacing);
    double gain = dopt_floating_gain(optimum);
    return (double)(optimum - dopt_floating_score(gain - model->cost_unit / 8)) + 1;
}

void dopt_mip_rank(dopt_run *run, const dopt_mip *mip, const void *optimum, size_t limit,
                   int64_t floor, int64_t *width, dopt_solution_pool *list, dopt_mip_report *report)
{
    task job;
    *list = (dopt_solution_pool){0};
    if (begin(&job, run, mip, optimum, report)) {
        job.context.exhaustive = true;
        job.context.on_plan = enlist;
        job.context.ceiling = dopt_mip_score(mip, job.best);
        double guess = first_width(&job);
        dopt_windows windows = {list_window,         &job,  optimum, mip->variables,
                                job.context.ceiling, guess, guess};
        /* A window of width 0 would cost a whole search, so start wider. */
        if (*width == 0)
            *width = (int64_t)dopt_fmin(guess, 0x1p61);
        int64_t worst = dopt_model_score_bound(&job.model, worst_objective(&job.model.linear));
        floor = dopt_min(dopt_max(floor, worst), job.context.ceiling);
        dopt_windows_rank(run, &windows, limit, floor, width, list);
    }
    end(&job);
}
