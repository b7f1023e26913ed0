/* The order of the reductions. Those of single rows and columns are cheap, and follow every change.
 * Those that search the whole model are repeated only while it keeps shrinking. */
#include "mip/presolve/presolver.h"

#define MOST_SWEEPS 30
#define MOST_ROUNDS 8

typedef void reduction(dopt_presolver *self);

static bool uses(const dopt_presolver *self, dopt_technique technique)
{
    return dopt_mip_uses(self->from->mip, technique);
}

static void sweep_columns(dopt_presolver *self, int64_t limit)
{
    for (size_t j = 0; j < self->n; j++) {
        if (!self->columns[j].changed || !dopt_presolver_is_live(self, j))
            continue;
        self->columns[j].changed = false;
        dopt_fix_by_duality(self, j);
        dopt_presolver_remove_fixed(self);
        if (dopt_presolver_is_live(self, j) && self->work < limit && uses(self, DOPT_SUBSTITUTION))
            dopt_substitute(self, j);
        if (!dopt_presolver_is_open(self))
            return;
    }
    self->work += (int64_t)self->n;
}

static void simplify(dopt_presolver *self)
{
    int64_t limit = dopt_presolver_budget(self, 300);
    dopt_strengthen_bounds(self);
    for (int sweep = 0; sweep < MOST_SWEEPS && self->work < limit && dopt_presolver_is_open(self);
         sweep++) {
        size_t before = self->reductions;
        sweep_columns(self, limit);
        if (self->reductions == before)
            break;
        dopt_strengthen_bounds(self);
    }
}

/* Returns whether the reduction took a fair share of the matrix. */
static bool apply(dopt_presolver *self, reduction *reduce, dopt_technique technique)
{
    size_t before = self->reductions, nonzeros = self->nonzeros;
    if (!uses(self, technique) || !dopt_presolver_is_open(self))
        return false;
    reduce(self);
    if (self->reductions != before)
        simplify(self);
    return self->nonzeros < nonzeros - nonzeros / 50;
}

/* Bounds on the continuous columns let coefficients tighten, but hide which columns are free and
 * which numbers are round. So they come late. */
static void bound_continuous_columns(dopt_presolver *self)
{
    self->narrows_continuous = true;
    for (size_t i = 0; i < self->m; i++)
        if (!self->rows[i].whole)
            dopt_presolver_touch(self, i, false);
    simplify(self);
}

static void search_model(dopt_presolver *self)
{
    bool first = self->settings.continuous, shrinking = true, probing = true;
    for (int round = 0; shrinking && round < (first ? MOST_ROUNDS : 1); round++) {
        shrinking = apply(self, dopt_merge_parallel_rows, DOPT_DOMINANCE);
        apply(self, dopt_find_implied_integers, DOPT_IMPLIED_INTEGERS);
        if (first && round == 0)
            bound_continuous_columns(self);
        shrinking |= apply(self, dopt_fix_dominated_columns, DOPT_DOMINANCE);
        shrinking |= apply(self, dopt_compare_nested_rows, DOPT_DOMINANCE);
        if (round == 0)
            shrinking |= apply(self, dopt_merge_cliques, DOPT_CLIQUE_MERGING);
        probing = probing && apply(self, dopt_probe, DOPT_PROBING);
        shrinking |= probing;
    }
}

bool dopt_model_presolve(dopt_model *to, const dopt_model *from, const double *lower,
                         const double *upper, dopt_presolve_settings settings, int64_t *work)
{
    dopt_presolver self;
    *to = (dopt_model){0};
    bool open = dopt_presolver_load(&self, from, lower, upper);
    self.settings = settings;
    if (open)
        simplify(&self);
    if (open && (settings.probe || settings.continuous))
        search_model(&self);
    open = open && dopt_presolver_is_open(&self) && dopt_presolver_store(&self, to);
    *work += self.work;
    dopt_presolver_release(&self);
    return open;
}
