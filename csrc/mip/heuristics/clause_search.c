/* Conflict-driven clause learning with lazy clause generation (Marques-Silva and Sakallah, 1999;
 * Ohrimenko, Stuckey and Codish, 2009). It searches the same model as the tree, by propagation
 * alone, and so makes hundreds of decisions in the time of one relaxation. That wins where the
 * relaxation says little, as in scheduling, colouring and puzzles.
 *
 * It takes turns with the tree. They share the incumbent and the root's bounds, and either one can
 * end the search. Once every integer is fixed, the relaxation completes the plan or explains why it
 * cannot. */
#include <assert.h>

#include "mip/heuristics/heuristics.h"
#include "mip/propagation/activity.h"

/* A column with more values than this is decided last, when propagation has narrowed it. */
#define MOST_VALUES 16
/* The search gives up rather than follow a column beyond this. */
#define FARTHEST 1e9
#define RESTART_CONFLICTS 50

struct dopt_clause_search {
    dopt_arena arena;
    dopt_domain domain;
    dopt_conflict conflict;
    dopt_activities activities;
    double *lower, *upper;
    double *phase;           /* by column: the value to try first, which is the one it last had */
    int64_t phase_threshold; /* when the phases were last taken from the incumbent */
    int64_t restarts;
    double length; /* the mean of its recent nogoods' lengths */
    bool gave_up;
};

static bool start(dopt_mip_search *search)
{
    const dopt_linear *linear = &search->model.linear;
    size_t n = linear->count;
    dopt_clause_search *self = DOPT_TAKE(&search->arena, search->clause_search, 1);
    if (!self)
        return false;
    self->arena.run = search->context->run;
    self->conflict = (dopt_conflict){.run = self->arena.run, .domain = &self->domain};
    self->phase_threshold = DOPT_NO_SCORE;
    DOPT_TAKE(&self->arena, self->lower, n);
    DOPT_TAKE(&self->arena, self->upper, n);
    DOPT_TAKE(&self->arena, self->phase, n);
    if (!dopt_activities_init(&self->activities, &self->arena, n))
        return false;
    for (uint32_t j = 0; j < n; j++) {
        self->lower[j] = search->root_lower[j], self->upper[j] = search->root_upper[j];
        self->phase[j] = floor(search->root_values[j] + 0.5);
        /* Before any conflict, set the columns that the relaxation raises most. */
        double raised = dopt_fmin(search->root_values[j] - self->lower[j], 1);
        self->activities.scores[j] =
            self->upper[j] - self->lower[j] < MOST_VALUES ? 1e-3 * raised : -1;
        if (linear->integer[j])
            dopt_activities_insert(&self->activities, j);
    }
    if (!dopt_domain_init(&self->domain, linear, search->model_rows, self->lower, self->upper))
        return false;
    self->domain.least_step = 0.002;
    return dopt_domain_add_objective(&self->domain, 1 / search->model.cost_unit);
}

void dopt_clause_search_release(dopt_mip_search *search)
{
    dopt_clause_search *self = search->clause_search;
    if (!self)
        return;
    dopt_conflict_release(&self->conflict);
    dopt_domain_release(&self->domain);
    dopt_arena_release(&self->arena);
}

static void backjump(dopt_clause_search *self, uint32_t level)
{
    dopt_domain *domain = &self->domain;
    size_t changes = domain->changes;
    for (; changes && domain->trail[changes - 1].level > level; changes--) {
        uint32_t j = domain->trail[changes - 1].literal / 2;
        if (!domain->linear->integer[j])
            continue;
        if (self->lower[j] == self->upper[j])
            self->phase[j] = self->lower[j];
        dopt_activities_insert(&self->activities, j);
    }
    domain->work += 10 * (int64_t)(domain->changes - changes);
    dopt_domain_undo(domain, changes);
}

/* Go back to the root, and exchange bounds with the tree. Returns false if nothing is left. */
static bool restart(dopt_mip_search *search, bool exchange)
{
    dopt_clause_search *self = search->clause_search;
    dopt_domain *domain = &self->domain;
    const dopt_mip_context *context = search->context;
    size_t n = search->lp.n;
    backjump(self, 0);
    bool open = dopt_domain_propagate(domain);
    dopt_domain_commit(domain);
    dopt_domain_restart(domain);
    dopt_domain_set_cutoff(domain, dopt_mip_search_cutoff(search));
    for (size_t j = 0; open && exchange && j < n; j++)
        open = dopt_domain_narrow(domain, j, search->root_lower[j], search->root_upper[j]);
    open = open && dopt_domain_propagate(domain);
    dopt_domain_commit(domain);
    for (size_t j = 0; open && exchange && j < n; j++)
        search->root_lower[j] = self->lower[j], search->root_upper[j] = self->upper[j];
    search->root_narrowed |= exchange;
    if (context->best &&
        (self->phase_threshold != *context->threshold || self->restarts % 8 == 0)) {
        self->phase_threshold = *context->threshold;
        for (size_t j = 0; j < n; j++)
            self->phase[j] = context->best[search->model.origin[j]];
    }
    return open;
}

/* Narrow the most active open column towards its phase. Returns false if all are fixed. */
static bool decide(dopt_clause_search *self)
{
    uint32_t j;
    while ((j = dopt_activities_first(&self->activities)) != DOPT_NO_HANDLE &&
           self->lower[j] == self->upper[j]) {
        dopt_activities_remove_first(&self->activities);
        self->domain.work += 30;
    }
    if (j == DOPT_NO_HANDLE)
        return false;
    double value = self->phase[j], cost = self->domain.linear->cost[j];
    double cheaper = cost < 0 ? self->upper[j] : self->lower[j];
    if (self->activities.scores[j] < 0 && fabs(cheaper) < HUGE_VAL)
        value = cheaper;
    value = dopt_fmin(dopt_fmax(value, self->lower[j]), self->upper[j]);
    self->gave_up |= !(fabs(value) < FARTHEST);
    dopt_domain_decide(&self->domain, dopt_rounding(j, value, value > self->lower[j]));
    return true;
}

/* Learn a nogood from the domain's failure, and jump back to where it forces a bound. Returns false
 * if it is empty. */
static bool learn(dopt_mip_search *search)
{
    dopt_clause_search *self = search->clause_search;
    dopt_conflict *conflict = &self->conflict;
    if (self->domain.level == 0)
        return false;
    if (!dopt_conflict_analyse(conflict)) {
        self->gave_up = true;
        return true;
    }
    assert(dopt_known_plan_escapes(search, conflict));
    for (size_t k = 0; k < conflict->place_count; k++)
        dopt_activities_bump(&self->activities,
                             self->domain.trail[conflict->places[k]].literal / 2);
    dopt_activities_decay(&self->activities);
    self->length +=
        ((double)conflict->count - self->length) / dopt_fmin(self->domain.conflicts, 1000);
    self->domain.work += 20 * (int64_t)conflict->place_count;
    backjump(self, conflict->back_level);
    dopt_nogoods_add(&self->domain, conflict->nogood, conflict->count, conflict->glue);
    return conflict->count > 0;
}

/* Make the domain fail by the nogood of all its decisions. */
static void exclude_decisions(dopt_clause_search *self)
{
    dopt_domain *domain = &self->domain;
    dopt_bound *bounds = dopt_alloc(self->arena.run, domain->level + 1, sizeof *bounds);
    size_t count = 0;
    for (size_t k = domain->changes; bounds && k--;) {
        dopt_change change = domain->trail[k];
        bool superseded = false;
        for (uint32_t later = domain->latest[change.literal]; later > k && !superseded;
             later = domain->trail[later].previous)
            superseded = domain->trail[later].reason == DOPT_NO_REASON;
        if (change.reason == DOPT_NO_REASON && change.level && !superseded)
            bounds[count++] = (dopt_bound){change.after, change.literal};
    }
    if (bounds)
        dopt_nogoods_add(domain, bounds, count, count);
    dopt_free(self->arena.run, bounds);
}

/* Every integer is fixed. Report the plan if there is one. Returns true if the domain has failed,
 * and otherwise its next propagation will. */
static bool visit_leaf(dopt_mip_search *search)
{
    dopt_clause_search *self = search->clause_search;
    dopt_dual *lp = &search->lp;
    size_t bytes = lp->n * sizeof *lp->lower;
    int64_t threshold = *search->context->threshold;
    double *kept = dopt_alloc(lp->run, 2, bytes + 1);
    if (!kept)
        return false;
    memcpy(kept, lp->lower, bytes);
    memcpy(kept + lp->n, lp->upper, bytes);
    memcpy(lp->lower, self->lower, bytes);
    memcpy(lp->upper, self->upper, bytes);
    bool failed =
        search->context->mip->mixed && dopt_mip_solve_relaxation(search, INT64_MAX) == DOPT_CUT_OFF;
    if (!failed)
        self->gave_up |= !dopt_mip_try_plan(search, self->lower) || dopt_mip_is_misled(search);
    failed = failed && dopt_add_dual_proof(search, &self->domain);
    memcpy(lp->lower, kept, bytes);
    memcpy(lp->upper, kept + lp->n, bytes);
    dopt_free(lp->run, kept);
    if (!failed && (threshold == *search->context->threshold || !self->domain.level))
        exclude_decisions(self);
    return failed;
}

/* The Luby sequence: 1, 1, 2, 1, 1, 2, 4, ... from index 1. */
static int64_t luby(int64_t index)
{
    while (index & (index + 1))
        index -= (INT64_C(1) << (dopt_bit_length((uint64_t)index) - 1)) - 1;
    return (index + 1) / 2;
}

static int64_t total_work(const dopt_mip_search *search)
{
    return dopt_mip_search_work(search) + search->clause_search->domain.work;
}

static bool search_until(dopt_mip_search *search, int64_t limit)
{
    dopt_clause_search *self = search->clause_search;
    dopt_domain *domain = &self->domain;
    while (total_work(search) < limit && !self->gave_up && dopt_mip_search_is_running(search)) {
        int64_t threshold = *search->context->threshold;
        int64_t conflicts = RESTART_CONFLICTS * luby(++self->restarts);
        if (!restart(search, false))
            return false;
        while (conflicts && threshold == *search->context->threshold &&
               total_work(search) < limit && !self->gave_up && dopt_run_tick(self->arena.run, 20)) {
            if (dopt_domain_propagate(domain) && (decide(self) || !visit_leaf(search)))
                continue;
            if (!learn(search))
                return false;
            conflicts--;
        }
    }
    return true;
}

/* Short nogoods are the sign that learning works. */
double dopt_clause_search_promise(const dopt_mip_search *search)
{
    const dopt_clause_search *self = search->clause_search;
    double shortness = self ? dopt_fmin(12 / (self->length + 1), 1) : 0.5;
    return shortness * shortness;
}

void dopt_search_by_clauses(dopt_mip_search *search, int64_t work)
{
    if (!search->clause_search && !start(search))
        return;
    dopt_clause_search *self = search->clause_search;
    int64_t limit = dopt_mip_search_work(search) + work;
    if (self->gave_up)
        return;
    dopt_dual_save(&search->lp, &search->before_dive);
    if (!restart(search, true) || !search_until(search, limit) || !restart(search, true)) {
        assert(dopt_known_plan_survives(search, search->has_known_plan, false));
        dopt_mip_report_bound(search, HUGE_VAL);
        self->gave_up = true;
    }
    dopt_dual_restore(&search->lp, &search->before_dive);
    search->extra_work += self->domain.work;
    self->domain.work = 0;
}
