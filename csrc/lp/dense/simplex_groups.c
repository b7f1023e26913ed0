/* Generalised upper bounds. The key's value is 1 less the sum of the other members' values, so
 * each of those members acts as its own column less the key's. A key that is fixed at 0 stays
 * the key only while its group has a basic member. */
#include <float.h>
#include <string.h>

#include "lp/dense/simplex_internal.h"

void dopt_lp_group_of(const dopt_simplex *simplex, const dopt_lp *lp, size_t position,
                      size_t *first, size_t *end)
{
    for (*first = position; *first > simplex->width && lp->key[*first - 1] == lp->key[position];)
        --*first;
    for (*end = position + 1;
         *end < simplex->width + lp->columns.count && lp->key[*end] == lp->key[position];)
        ++*end;
}

/* Choose the key of a group that has no basic member. Taking the allowed column of the greatest
 * reduced cost leaves the others dual feasible at 0. */
void dopt_lp_choose_key(const dopt_simplex *simplex, dopt_lp *lp, size_t first, size_t end)
{
    size_t key = first;
    for (size_t i = first; i < end; i++)
        if (lp->upper[i] > 0 && (lp->upper[key] == 0 || lp->reduced[i] > lp->reduced[key]))
            key = i;
    lp->infeasible |= lp->upper[key] == 0;
    double multiplier = lp->reduced[key];
    for (size_t i = first; i < end; i++) {
        lp->reduced[i] -= multiplier;
        lp->key[i] = (uint32_t)key;
        lp->direction[i] = i != key && lp->upper[i] > 0;
    }
    lp->offset += multiplier;
    lp->estimate += multiplier;
    lp->error += 4 * DBL_EPSILON * (simplex->cost_size + lp->dual_size * simplex->row_size);
}

/* Replace a key that is fixed at 0, unless a basic member can still take its place. */
void dopt_lp_replace_key(dopt_simplex *simplex, dopt_lp *lp, size_t key)
{
    for (size_t row = 0; row < simplex->rows; row++)
        if (lp->key[lp->basis[row]] == key)
            return;
    size_t first, end;
    dopt_lp_group_of(simplex, lp, key, &first, &end);
    dopt_lp_choose_key(simplex, lp, first, end);
    memset(simplex->column, 0, simplex->width * sizeof *simplex->column);
    dopt_lp_add_column(simplex, lp, lp->key[key], 1, simplex->column);
    dopt_lp_add_column(simplex, lp, key, -1, simplex->column);
    simplex->kernels->update_values(simplex, lp, simplex->column);
}

/* Exchange a basic member with its key, whose row is minus the sum of its members' rows. */
static void swap_key(const dopt_simplex *simplex, dopt_lp *lp, size_t row, double key_value)
{
    size_t member = lp->basis[row], key = lp->key[member], first, end;
    for (size_t other = 0; other < simplex->rows; other++)
        if (other != row && lp->key[lp->basis[other]] == key)
            for (size_t k = 0; k < simplex->rows; k++)
                lp->inverse[k * simplex->width + row] += lp->inverse[k * simplex->width + other];
    for (size_t k = 0; k < simplex->rows; k++)
        lp->inverse[k * simplex->width + row] *= -1;
    dopt_lp_group_of(simplex, lp, key, &first, &end);
    for (size_t i = first; i < end; i++)
        lp->key[i] = (uint32_t)member;
    lp->values[row] = key_value;
    dopt_lp_set_basic(simplex, lp, row, key);
}

/* A key has no row, so it cannot leave the basis directly. If some key is more infeasible than
 * `row`, whose steepest-edge score is `score`, exchange it with a basic member and return that
 * member's row. Otherwise return `row`. */
size_t dopt_lp_infeasible_key_row(dopt_simplex *simplex, dopt_lp *lp, size_t row, double score)
{
    double *key_values = simplex->ratios; /* slacks have the key 0 */
    for (size_t i = 0; i < simplex->rows; i++)
        key_values[lp->key[lp->basis[i]]] = 1;
    for (size_t i = 0; i < simplex->rows; i++)
        key_values[lp->key[lp->basis[i]]] -= lp->values[i];
    size_t exposed = SIZE_MAX;
    for (size_t i = 0; i < simplex->rows; i++) {
        size_t key = lp->key[lp->basis[i]];
        double beyond = lp->upper[key] > 0 ? -key_values[key] : fabs(key_values[key]);
        if (key && beyond > DOPT_FEASIBLE && beyond * beyond > score * lp->norms[i]) {
            score = beyond * beyond / lp->norms[i];
            exposed = i;
        }
    }
    if (exposed == SIZE_MAX)
        return row;
    swap_key(simplex, lp, exposed, key_values[lp->key[lp->basis[exposed]]]);
    return exposed;
}
