/* The invariants of a relaxation, for assertions.
 *
 * Primal and dual feasibility are not among them. An ill-conditioned basis may lose both, and the
 * bound does not depend on either. */
#include <float.h>
#include <math.h>

#include "lp/dense/simplex.h"

static bool is_key(const dopt_simplex *simplex, const dopt_lp *lp, size_t position)
{
    return simplex->program->groups && position >= simplex->width && lp->key[position] == position;
}

/* Each row has a basic position of its own, and every other position that can move, keys aside, is
 * at one of its bounds. */
static bool basis_audit(const dopt_simplex *simplex, const dopt_lp *lp)
{
    size_t end = simplex->width + lp->columns.count, between_bounds = 0;
    for (size_t i = 0; i < end; i++) {
        bool key = is_key(simplex, lp, i);
        if (lp->lower[i] > lp->upper[i] ||
            (lp->direction[i] != 0 && (key || lp->lower[i] == lp->upper[i])))
            return false;
        between_bounds += lp->direction[i] == 0 && lp->lower[i] < lp->upper[i] && !key;
    }
    for (size_t row = 0; row < simplex->rows; row++) {
        size_t i = lp->basis[row];
        if (i >= end || lp->direction[i] != 0 || is_key(simplex, lp, i) ||
            lp->basic_lower[row] != lp->lower[i] || lp->basic_upper[row] < lp->upper[i])
            return false;
        for (size_t other = 0; other < row; other++)
            if (lp->basis[other] == i)
                return false;
        between_bounds -= lp->lower[i] < lp->upper[i];
    }
    return between_bounds == 0;
}

/* How far a column's reduced cost is from the one that the multipliers give. Those are minus the
 * slacks' reduced costs. */
static double residual(const dopt_simplex *simplex, const dopt_lp *lp, size_t position)
{
    const double *entry = lp->columns.matrix + (position - simplex->width);
    double sum = 0;
    for (size_t row = 0; row < simplex->rows; row++, entry += lp->columns.stride)
        sum += lp->reduced[row] * *entry;
    return *entry + sum - lp->reduced[position];
}

/* The reduced costs are right to within the tracked error, which is what makes the bound safe. In a
 * group they share one more multiplier, which cancels against the key's. */
static bool reduced_costs_audit(const dopt_simplex *simplex, const dopt_lp *lp)
{
    double own_rounding = DBL_EPSILON * (double)(simplex->rows + 2) * (1 + lp->dual_size);
    for (size_t i = simplex->width; i < simplex->width + lp->columns.count; i++) {
        double of_key = simplex->program->groups ? residual(simplex, lp, lp->key[i]) : 0;
        if (fabs(residual(simplex, lp, i) - of_key) > 4 * (lp->error + own_rounding))
            return false;
    }
    return true;
}

bool dopt_lp_audit(const dopt_simplex *simplex, const dopt_lp *lp)
{
    return lp->span == simplex->width + lp->columns.stride &&
           (lp->infeasible || (basis_audit(simplex, lp) && reduced_costs_audit(simplex, lp)));
}
