/* Presolve by domain propagation, dual fixing and probing (see T. Achterberg et al., "Presolve
 * reductions in mixed integer programming", 2020). No variable is substituted, so a plan needs no
 * postsolve. */
#include <assert.h>

#include "base/arithmetic.h"
#include "mip/model.h"
#include "mip/propagation/domain.h"

#define MOST_ROUNDS 6

/* Dual fixing: if moving a column towards one of its bounds raises no cost and can violate no row,
 * some optimal plan has it there. */
static void fix_by_duality(dopt_domain *domain)
{
    const dopt_linear *linear = domain->linear;
    for (size_t j = 0; j < linear->count; j++) {
        bool down = linear->cost[j] >= 0 && domain->lower[j] > -HUGE_VAL;
        bool up = linear->cost[j] <= 0 && domain->upper[j] < HUGE_VAL;
        DOPT_EACH (term, &linear->columns, j) {
            bool has_low = linear->sides[term->index].low > -HUGE_VAL;
            bool has_high = linear->sides[term->index].high < HUGE_VAL;
            down &= !(term->value > 0 ? has_low : has_high);
            up &= !(term->value > 0 ? has_high : has_low);
            if (!down && !up)
                break;
        }
        double end = down ? domain->lower[j] : domain->upper[j];
        if (down || up)
            dopt_domain_narrow(domain, j, end, end);
    }
}

/* Probing: propagate both values of a binary column. If one fails, fix the other; otherwise keep
 * the bounds that both imply. `seen` has room for two bounds per literal. In its first half,
 * `literal` is a stamp that says which probe wrote the entry. */
static bool probe_column(dopt_domain *domain, uint32_t column, dopt_bound *seen)
{
    size_t before = domain->changes, count = 0;
    double zero = domain->lower[column], one = zero + 1;
    dopt_bound *common = seen + 2 * domain->linear->count;
    dopt_domain_narrow(domain, column, one, one);
    bool high = dopt_domain_propagate(domain);
    for (size_t k = before + 1; high && k < domain->changes; k++)
        seen[domain->trail[k].literal] = (dopt_bound){domain->trail[k].after, column + 1};
    dopt_domain_undo(domain, before);
    dopt_domain_narrow(domain, column, zero, zero);
    bool low = dopt_domain_propagate(domain);
    if (!high)
        return low;
    for (size_t k = before + 1; low && k < domain->changes; k++) {
        uint32_t literal = domain->trail[k].literal;
        if (seen[literal].literal == column + 1)
            common[count++] =
                (dopt_bound){dopt_fmin(seen[literal].value, domain->least[literal]), literal};
        seen[literal].literal = 0;
    }
    dopt_domain_undo(domain, before);
    if (!low)
        dopt_domain_narrow(domain, column, one, one);
    while (count--)
        dopt_domain_impose(domain, common[count], DOPT_NO_REASON);
    return dopt_domain_propagate(domain);
}

static bool probe(dopt_domain *domain)
{
    const dopt_linear *linear = domain->linear;
    dopt_bound *seen = dopt_arena_take(&domain->arena, 4 * linear->count, sizeof *seen);
    int64_t allowance = 200000 + 40 * (int64_t)linear->rows.size, limit = domain->work + allowance;
    for (uint32_t j = 0; seen && j < linear->count && domain->work < limit; j++) {
        size_t before = domain->changes;
        if (!linear->integer[j] || domain->upper[j] - domain->lower[j] != 1)
            continue;
        if (!probe_column(domain, j, seen) || domain->arena.run->status != DOPT_OK)
            return false;
        if (domain->changes > before)
            limit += allowance / 16;
    }
    return true;
}

static bool one_round(dopt_model *to, const dopt_model *from, const double *lower,
                      const double *upper, dopt_presolve_settings settings, int round,
                      int64_t *work)
{
    dopt_run *run = from->linear.arena.run;
    size_t n = from->linear.count;
    dopt_domain domain = {0};
    double *bounds = dopt_alloc(run, 2 * n, sizeof *bounds);
    bool open = bounds;
    for (size_t j = 0; open && j < n; j++)
        open = (bounds[j] = lower[j]) <= (bounds[n + j] = upper[j]);
    open = open &&
           dopt_domain_init(&domain, &from->linear, from->linear.rows.count, bounds, bounds + n);
    domain.least_step = settings.continuous ? 0.05 : HUGE_VAL;
    open = open && dopt_domain_propagate(&domain);
    domain.least_step = HUGE_VAL;
    if (open && !settings.every_plan) {
        fix_by_duality(&domain);
        open = dopt_domain_propagate(&domain);
    }
    open = open && (!settings.probe || round != 1 || probe(&domain)) && run->status == DOPT_OK &&
           dopt_model_reduce(to, from, bounds, bounds + n);
    assert(!open || dopt_domain_audit(&domain));
    *work += domain.work + 16 * (int64_t)(from->linear.rows.size + n);
    dopt_domain_release(&domain);
    dopt_free(run, bounds);
    return open;
}

bool dopt_model_presolve(dopt_model *to, const dopt_model *from, const double *lower,
                         const double *upper, dopt_presolve_settings settings, int64_t *work)
{
    *to = (dopt_model){0};
    bool open = one_round(to, from, lower, upper, settings, 0, work);
    for (int round = 1; open && round < MOST_ROUNDS; round++) {
        dopt_model last = *to;
        *to = (dopt_model){0};
        open = one_round(to, &last, last.linear.lower, last.linear.upper, settings, round, work);
        bool changed = to->linear.rows.size < last.linear.rows.size * 99 / 100;
        dopt_linear_release(&last.linear);
        if (!changed)
            break;
    }
    return open;
}
