/* Saving the simplex's state, and returning to it. */
#include <string.h>

#include "lp/sparse/steps.h"

#define BYTES_PER_VARIABLE (4 * sizeof(double) + 2)

void dopt_snapshot_init(dopt_dual *lp, dopt_snapshot *snapshot)
{
    size_t bytes = (lp->n + lp->row_room) * BYTES_PER_VARIABLE + lp->row_room * sizeof *lp->basis;
    snapshot->block = dopt_arena_take(&lp->arena, bytes, 1);
}

static void copy_arrays(const dopt_dual *lp, char *block, bool saving)
{
    size_t total = lp->n + lp->m, numbers = total * sizeof(double);
    void *arrays[] = {lp->x,     lp->reduced, lp->cost,     lp->weights,
                      lp->basis, lp->state,   lp->direction};
    size_t sizes[] = {numbers, numbers, numbers, numbers, lp->m * sizeof *lp->basis, total, total};
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; block += sizes[k++])
        memcpy(saving ? block : arrays[k], saving ? arrays[k] : block, sizes[k]);
}

void dopt_dual_save(const dopt_dual *lp, dopt_snapshot *snapshot)
{
    copy_arrays(lp, snapshot->block, true);
    *snapshot = (dopt_snapshot){snapshot->block, lp->objective, lp->status,
                                dopt_factor_current(&lp->factor), lp->row.narrowing};
}

void dopt_dual_restore(dopt_dual *lp, dopt_snapshot *snapshot)
{
    copy_arrays(lp, snapshot->block, false);
    lp->objective = snapshot->objective;
    lp->status = snapshot->status;
    bool reverted = dopt_factor_revert(&lp->factor, snapshot->version);
    dopt_dual_charge(lp, 50 + lp->n + lp->m);
    if (reverted && snapshot->narrowing == lp->row.narrowing)
        return;
    dopt_pivot_row_widen(&lp->row);
    if (!reverted)
        dopt_dual_refactorise(lp);
    else if (lp->status.stale_costs)
        dopt_dual_compute_reduced_costs(lp);
    dopt_dual_save(lp, snapshot);
}
