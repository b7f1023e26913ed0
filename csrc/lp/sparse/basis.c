/* The sparse simplex's state: setting it up, saving it and recomputing it. */
#include <assert.h>

#include "base/arithmetic.h"
#include "base/random.h"
#include "lp/sparse/dual.h"

#define PERTURBATION 5e-7

/* Small random changes to the costs break ties in the ratio test, which prevents stalling. Only
 * bounded columns get one, so that its effect on the objective is bounded too. */
static void draw_perturbation(dopt_dual *lp)
{
    const dopt_linear *linear = lp->linear;
    uint64_t random = 0;
    for (size_t j = 0; j < lp->n; j++) {
        double range = linear->upper[j] - linear->lower[j];
        double magnitude = dopt_fmax(fabs(linear->lower[j]), fabs(linear->upper[j]));
        if (range == HUGE_VAL)
            continue;
        double size = PERTURBATION * (1 + dopt_random_unit(&random)) *
                      (0.1 + dopt_fmin(fabs(linear->cost[j]), 10));
        lp->perturbation[j] = (linear->cost[j] < 0 ? -size : size) / dopt_fmax(magnitude, 1);
        lp->cost_error += size;
    }
}

bool dopt_dual_init(dopt_run *run, dopt_dual *lp, const dopt_linear *linear, size_t row_room)
{
    size_t n = linear->count, total = n + row_room;
    *lp = (dopt_dual){.run = run,
                      .arena = {.run = run},
                      .linear = linear,
                      .n = n,
                      .row_room = row_room,
                      .tolerance = 1e-7,
                      .cost_tolerance = 1e-9,
                      .relative_tolerance = 1e-13};
    dopt_arena *arena = &lp->arena;
    double **by_variable[] = {&lp->lower, &lp->upper,        &lp->direction,
                              &lp->alpha, &lp->phase1_lower, &lp->phase1_upper};
    double **by_row[] = {&lp->basic_x, &lp->basic_lower, &lp->basic_upper,
                         &lp->rho,     &lp->column,      &lp->scratch};
    for (size_t k = 0; k < 6; k++) {
        DOPT_TAKE(arena, *by_variable[k], total);
        DOPT_TAKE(arena, *by_row[k], row_room);
    }
    DOPT_TAKE(arena, lp->proof, row_room);
    DOPT_TAKE(arena, lp->perturbation, n);
    DOPT_TAKE(arena, lp->sizes, n);
    DOPT_TAKE(arena, lp->safe_reduced, n);
    DOPT_TAKE(arena, lp->breakpoints, total + 1);
    dopt_factor_init(&lp->factor, arena, row_room);
    lp->block_size = total * (4 * sizeof *lp->x + 1) + row_room * sizeof *lp->basis;
    lp->x = dopt_arena_take(arena, lp->block_size, 1);
    if (arena->failed)
        return false;
    lp->reduced = lp->x + total;
    lp->cost = lp->reduced + total;
    lp->weights = lp->cost + total;
    lp->basis = (uint32_t *)(lp->weights + total);
    lp->state = (uint8_t *)(lp->basis + row_room);
    memcpy(lp->lower, linear->lower, n * sizeof *lp->lower);
    memcpy(lp->upper, linear->upper, n * sizeof *lp->upper);
    memset(lp->state + n, DOPT_BASIC, row_room);
    for (size_t j = 0; j < total; j++)
        lp->weights[j] = 1;
    draw_perturbation(lp);
    bool loaded = dopt_dual_reload(lp);
    for (size_t j = 0; j < n + lp->m; j++)
        lp->has_far_bound |= (lp->lower[j] < -DOPT_FAR && lp->lower[j] > -HUGE_VAL) ||
                             (lp->upper[j] > DOPT_FAR && lp->upper[j] < HUGE_VAL);
    return loaded;
}

void dopt_dual_release(dopt_dual *lp)
{
    dopt_factor_release(&lp->factor);
    dopt_arena_release(&lp->arena);
    *lp = (dopt_dual){0};
}

static void set_costs(dopt_dual *lp, bool perturbed)
{
    for (size_t j = 0; j < lp->n; j++)
        lp->cost[j] = lp->linear->cost[j] + (perturbed ? lp->perturbation[j] : 0);
    memset(lp->cost + lp->n, 0, lp->m * sizeof *lp->cost);
    lp->perturbed = perturbed;
}

static void compute_reduced_costs(dopt_dual *lp)
{
    double *multipliers = lp->scratch, *reduced = lp->reduced;
    for (size_t i = 0; i < lp->m; i++)
        multipliers[i] = lp->cost[lp->basis[i]];
    dopt_factor_btran(&lp->factor, multipliers);
    memcpy(reduced, lp->cost, (lp->n + lp->m) * sizeof *reduced);
    for (size_t i = 0; i < lp->m; i++) {
        double multiplier = multipliers[i];
        if (multiplier == 0)
            continue;
        reduced[lp->n + i] -= multiplier;
        DOPT_EACH (term, &lp->linear->rows, i)
            reduced[term->index] -= multiplier * term->value;
        lp->work += (int64_t)dopt_sparse_length(&lp->linear->rows, i);
    }
    for (size_t i = 0; i < lp->m; i++)
        reduced[lp->basis[i]] = 0;
}

bool dopt_dual_refactorise(dopt_dual *lp)
{
    /* The factorisation may replace dependent columns, so mark the basic variables afresh. */
    for (size_t i = 0; i < lp->m; i++)
        lp->state[lp->basis[i]] = DOPT_AT_LOWER;
    bool built = dopt_factor_build(&lp->factor, &lp->linear->columns, lp->basis, lp->m);
    for (size_t i = 0; i < lp->m; i++)
        lp->state[lp->basis[i]] = DOPT_BASIC;
    lp->builds++;
    lp->work += (int64_t)lp->factor.work;
    compute_reduced_costs(lp);
    return built;
}

bool dopt_dual_reload(dopt_dual *lp)
{
    lp->m = lp->linear->rows.count;
    assert(lp->m <= lp->row_room);
    for (size_t i = 0; i < lp->m; i++) {
        lp->lower[lp->n + i] = -lp->linear->sides[i].high;
        lp->upper[lp->n + i] = -lp->linear->sides[i].low;
    }
    for (uint32_t j = 0, count = 0; count < lp->m; j++) {
        assert(j < lp->n + lp->m);
        lp->basis[count] = j;
        count += lp->state[j] == DOPT_BASIC;
    }
    set_costs(lp, true);
    return dopt_dual_refactorise(lp);
}

void dopt_dual_perturb(dopt_dual *lp, bool perturbed)
{
    set_costs(lp, perturbed);
    compute_reduced_costs(lp);
}

void dopt_dual_inverse_row(dopt_dual *lp, size_t row)
{
    memset(lp->rho, 0, lp->m * sizeof *lp->rho);
    lp->rho[row] = 1;
    dopt_factor_btran(&lp->factor, lp->rho);
}

void dopt_snapshot_init(dopt_dual *lp, dopt_snapshot *snapshot)
{
    snapshot->block = dopt_arena_take(&lp->arena, lp->block_size, 1);
}

void dopt_dual_save(const dopt_dual *lp, dopt_snapshot *snapshot)
{
    memcpy(snapshot->block, lp->x, lp->block_size);
    *snapshot = (dopt_snapshot){snapshot->block, lp->objective, lp->perturbed,
                                lp->factor.etas.count, lp->builds};
}

void dopt_dual_restore(dopt_dual *lp, dopt_snapshot *snapshot)
{
    memcpy(lp->x, snapshot->block, lp->block_size);
    lp->objective = snapshot->objective;
    lp->perturbed = snapshot->perturbed;
    lp->work += (int64_t)(lp->n + lp->m);
    /* Unless the basis has been refactorised since, the snapshot's etas are still in place. */
    if (snapshot->builds == lp->builds) {
        dopt_sparse_truncate(&lp->factor.etas, snapshot->etas);
    } else {
        dopt_dual_refactorise(lp);
        dopt_dual_save(lp, snapshot);
    }
}

bool dopt_dual_audit(dopt_dual *lp)
{
    if (lp->run->status != DOPT_OK)
        return true;
    /* The count and the sum of the variables marked as basic must match those of `basis`. */
    size_t count = 0, sum = 0;
    for (size_t j = 0; j < lp->n + lp->m; j++) {
        uint8_t state = lp->state[j];
        double bound = state == DOPT_AT_LOWER ? lp->lower[j] : lp->upper[j];
        if (state == DOPT_BASIC)
            count++, sum += j;
        else if (islessgreater(lp->x[j], state == DOPT_AT_ZERO ? 0 : bound))
            return false;
    }
    for (size_t i = 0; i < lp->m; i++) {
        size_t j = lp->basis[i];
        if (lp->state[j] != DOPT_BASIC || lp->direction[j] != 0 || lp->weights[j] < 0 ||
            islessgreater(lp->basic_lower[i], lp->lower[j]) ||
            islessgreater(lp->basic_upper[i], lp->upper[j]))
            return false;
        sum -= j;
    }
    return count == lp->m && sum == 0 && lp->m == lp->linear->rows.count &&
           dopt_factor_audit(&lp->factor, &lp->linear->columns, lp->basis, lp->m, lp->column,
                             lp->scratch);
}
