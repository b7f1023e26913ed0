/* The feasibility pump (Fischetti, Glover and Lodi, 2005), with rounding by propagation (Fischetti
 * and Salvagnin, 2009) and a fading share of the true objective (Achterberg and Berthold, 2007). It
 * alternates between rounding the relaxation's solution, and solving for the solution nearest to
 * what was rounded. */
#include "base/random.h"
#include "mip/heuristics/heuristics.h"

#define FADING 0.8

/* Set costs that pull each integer column towards its rounded value. */
static void aim_at(dopt_mip_search *search, const double *rounded, const double *own_costs,
                   double weight)
{
    const dopt_dual *lp = &search->lp;
    double *costs = search->model.linear.cost;
    for (size_t j = 0; j < lp->n; j++) {
        double pull = rounded[j] <= lp->lower[j]   ? 1
                      : rounded[j] >= lp->upper[j] ? -1
                      : fabs(lp->x[j] - rounded[j]) < DOPT_INTEGRALITY
                          ? 0
                          : copysign(0.3, lp->x[j] - rounded[j]);
        /* A pull towards an infinite bound could make the relaxation unbounded. */
        if (!lp->linear->integer[j] || fabs(pull > 0 ? lp->lower[j] : lp->upper[j]) == HUGE_VAL)
            pull = 0;
        costs[j] =
            pull * (1 + 0.1 * dopt_random_unit(&search->context->random)) + weight * own_costs[j];
    }
}

/* A hash of the integer values, to notice a cycle by. */
static uint64_t hash_of(const dopt_dual *lp, const double *values)
{
    uint64_t hash = 0;
    for (size_t j = 0; j < lp->n; j++)
        hash =
            hash * 1000003 + (uint64_t)(lp->linear->integer[j] ? dopt_key_of(values[j]) >> 32 : 0);
    return hash;
}

static void pump(dopt_mip_search *search, double *rounded, const double *own_costs, int64_t limit)
{
    dopt_mip_context *context = search->context;
    dopt_dual *lp = &search->lp;
    double squares = 1e-9, integers = 0;
    for (size_t j = 0; j < lp->n; j++)
        squares += own_costs[j] * own_costs[j], integers += lp->linear->integer[j];
    double weight = sqrt(integers / squares), noise = 0;
    uint64_t recent[4] = {0};
    for (size_t round = 0; !context->best && dopt_mip_search_work(search) < limit; round++) {
        for (size_t j = 0; j < lp->n; j++) {
            double fraction = fabs(lp->x[j] - floor(lp->x[j] + 0.5));
            double shift = noise * (dopt_random_unit(&context->random) - 0.5);
            rounded[j] = lp->x[j] + shift * (fraction > DOPT_INTEGRALITY ? 3 : 0.55);
        }
        /* A plan's continuous part is completed with the true costs. */
        memcpy(search->model.linear.cost, own_costs, lp->n * sizeof *own_costs);
        if (dopt_round_values(search, rounded, 100 * (int64_t)lp->linear->rows.size))
            dopt_mip_try_plan(search, rounded);
        uint64_t hash = hash_of(lp, rounded);
        bool cycles =
            hash == recent[0] || hash == recent[1] || hash == recent[2] || hash == recent[3];
        recent[round % 4] = hash;
        noise = cycles ? noise + 0.4 : 0.8 * noise;
        if (context->best)
            return;
        aim_at(search, rounded, own_costs, weight *= FADING);
        if (!dopt_dual_reload(lp) ||
            dopt_dual_solve(lp, HUGE_VAL, 1000 + 2 * (int64_t)lp->m) != DOPT_SOLVED)
            return;
    }
}

void dopt_feasibility_pump(dopt_mip_search *search, int64_t work)
{
    dopt_dual *lp = &search->lp;
    double *costs = search->model.linear.cost;
    double *rounded = dopt_alloc(lp->run, 2 * lp->n, sizeof *rounded);
    if (!rounded)
        return;
    dopt_dual_save(lp, &search->before_dive);
    pump(search, rounded, memcpy(rounded + lp->n, costs, lp->n * sizeof *costs),
         dopt_mip_search_work(search) + work);
    memcpy(costs, rounded + lp->n, lp->n * sizeof *costs);
    dopt_free(lp->run, rounded);
    dopt_dual_restore(lp, &search->before_dive);
}
