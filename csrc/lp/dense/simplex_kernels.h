/* The dual simplex's inner loops. Included once per instruction set, after defining the variant
 * for base/vector.h and DOPT_SIMPLEX_KERNELS, the name of the table to export.
 *
 * To find where a vector's least or greatest entry is, each entry is tagged: its low bits are
 * replaced by its index. That can change the choice among near ties, but never a bound. */
#include <assert.h>
#include <float.h>

#include "base/arithmetic.h"
#include "base/vector.h"
#include "knapsack/dantzig.h"
#include "lp/dense/simplex_internal.h"

#define LEAST_PIVOT 1e-9
#define NO_RATIO 1e300

/* Added to every reduced cost in the ratio test, so that among ties the larger pivot wins. */
#define TIE_BREAK 1e-13

/* After this many flips in one step, the rest are found by selection. */
#define FEW_FLIPS 24

DOPT_VECTOR_CODE static inline vec tagged(const dopt_simplex *simplex, vec numbers, size_t first,
                                          uint64_t mask)
{
    return vec_or(vec_and(numbers, vec_all(from_bits(~mask))),
                  vec_load(simplex->index_tags + first));
}

static inline uint64_t mask_for(size_t count)
{
    return (UINT64_C(1) << dopt_bit_length(count)) - 1;
}

/* The forward transformation: out = inverse . column. */
DOPT_VECTOR_CODE static inline void ftran(const dopt_simplex *simplex, const dopt_lp *lp,
                                          const double *column, double *out)
{
    size_t rows = simplex->rows, width = simplex->width;
    for (size_t i = 0; i < width; i += 8) {
        vec sum = vec_all(0);
        for (size_t k = 0; k < rows; k++)
            sum = vec_add_product(sum, vec_all(column[k]), vec_load(lp->inverse + k * width + i));
        vec_store(out + i, sum);
    }
}

/* Update the basic values after nonbasic columns have moved by this sum. */
DOPT_VECTOR_CODE static void update_values(const dopt_simplex *simplex, dopt_lp *lp,
                                           const double *column)
{
    ftran(simplex, lp, column, simplex->moved);
    for (size_t i = 0; i < simplex->width; i += 8)
        vec_store(lp->values + i, vec_sub(vec_load(lp->values + i), vec_load(simplex->moved + i)));
}

/* The most infeasible row by dual steepest edge, or SIZE_MAX. */
DOPT_VECTOR_CODE static inline size_t choose_row(dopt_simplex *simplex, dopt_lp *lp)
{
    uint64_t mask = mask_for(simplex->width);
    vec best = vec_all(0);
    for (size_t i = 0; i < simplex->width; i += 8) {
        vec value = vec_load(lp->values + i);
        vec beyond = vec_max(vec_sub(vec_load(lp->basic_lower + i), value),
                             vec_sub(value, vec_load(lp->basic_upper + i)));
        vec score = vec_div(vec_mul(beyond, beyond), vec_load(lp->norms + i));
        best = vec_max(best, vec_if_above(beyond, vec_all(DOPT_FEASIBLE),
                                          tagged(simplex, score, i, mask), best));
    }
    double score = vec_greatest(best);
    size_t row = score > 0 ? (size_t)(bits_of(score) & mask) : SIZE_MAX;
    return simplex->program->groups ? dopt_lp_infeasible_key_row(simplex, lp, row, score) : row;
}

/* A step of the dual simplex, in which the reduced costs change by length * alpha. */
typedef struct {
    double length;
    double offset_rate, size; /* per unit of length: the change of the offset, and of dual_size */
    double violation;         /* the row's infeasibility that is left */
    double decrease;          /* of the objective, by the bound flips so far */
    size_t entering;          /* SIZE_MAX if nothing stops the step */
    bool flipped;             /* the flips are summed in simplex->column */
} dual_step;

/* Compute the pivot row, alpha = sign * rho . columns, where rho is this row of the inverse. The
 * slacks' columns are the identity, so their part of alpha is sign * rho itself. */
DOPT_VECTOR_CODE static inline void compute_pivot_row(dopt_simplex *simplex, const dopt_lp *lp,
                                                      size_t row, double sign, dual_step *move)
{
    size_t rows = simplex->rows, width = simplex->width, stride = lp->columns.stride;
    double *rho = simplex->alpha, *alpha = rho + width, rate = 0, size = 0;
    for (size_t k = 0; k < rows; k++) {
        rho[k] = sign * lp->inverse[k * width + row];
        rate -= rho[k] * lp->rhs[k];
        size += fabs(rho[k]);
    }
    size_t j = 0;
    for (; j + 16 <= stride; j += 16) {
        vec first = vec_all(0), second = first;
        const double *entry = lp->columns.matrix + j;
        for (size_t k = 0; k < rows; k++, entry += stride) {
            first = vec_add_product(first, vec_all(rho[k]), vec_load(entry));
            second = vec_add_product(second, vec_all(rho[k]), vec_load(entry + 8));
        }
        vec_store(alpha + j, first);
        vec_store(alpha + j + 8, second);
    }
    if (j < stride) {
        vec sum = vec_all(0);
        for (size_t k = 0; k < rows; k++)
            sum = vec_add_product(sum, vec_all(rho[k]),
                                  vec_load(lp->columns.matrix + k * stride + j));
        vec_store(alpha + j, sum);
    }
    if (simplex->program->groups) {
        /* A member's column stands for its own less its key's. */
        double of_key = 0;
        for (size_t i = width, key = 0; i < width + lp->columns.count; i++) {
            if (lp->key[i] != key) {
                of_key = simplex->alpha[key = lp->key[i]];
                rate += of_key;
            }
            simplex->alpha[i] -= of_key;
        }
    }
    move->offset_rate = rate;
    move->size = size;
}

/* For each position, store the step length at which its reduced cost changes sign, tagged with
 * the position. Returns the least of them. */
DOPT_VECTOR_CODE static inline double find_ratios(dopt_simplex *simplex, const dopt_lp *lp,
                                                  uint64_t mask)
{
    vec least = vec_all(NO_RATIO), zero = vec_all(0);
    for (size_t j = 0; j < lp->span; j += 8) {
        vec direction = vec_load(lp->direction + j);
        vec pivot = vec_mul(vec_load(simplex->alpha + j), direction);
        vec cost = vec_sub(vec_all(TIE_BREAK),
                           vec_min(vec_mul(vec_load(lp->reduced + j), direction), zero));
        vec ratio = vec_div(cost, vec_max(pivot, vec_all(LEAST_PIVOT)));
        ratio = vec_if_above(pivot, vec_all(LEAST_PIVOT), tagged(simplex, ratio, j, mask),
                             vec_all(NO_RATIO));
        vec_store(simplex->ratios + j, ratio);
        least = vec_min(least, ratio);
    }
    return vec_least(least);
}

/* The least ratio above `last`. The tags make all ratios distinct. */
DOPT_VECTOR_CODE static inline double next_ratio(const dopt_simplex *simplex, const dopt_lp *lp,
                                                 double last)
{
    vec least = vec_all(NO_RATIO);
    for (size_t j = 0; j < lp->span; j += 8) {
        vec ratio = vec_load(simplex->ratios + j);
        least = vec_min(least, vec_if_above(ratio, vec_all(last), ratio, least));
    }
    return vec_least(least);
}

/* How much of the row's infeasibility goes if this position moves to its other bound. */
static inline double flip_effect(const dopt_simplex *simplex, const dopt_lp *lp, size_t position)
{
    return fabs(simplex->alpha[position]) * (lp->upper[position] - lp->lower[position]);
}

DOPT_VECTOR_CODE static inline void flip(dopt_simplex *simplex, dopt_lp *lp, size_t position,
                                         dual_step *move)
{
    double change = lp->direction[position] * (lp->upper[position] - lp->lower[position]);
    for (size_t i = 0; !move->flipped && i < simplex->width; i += 8)
        vec_store(simplex->column + i, vec_all(0));
    dopt_lp_add_column(simplex, lp, position, change, simplex->column);
    lp->direction[position] = -lp->direction[position];
    move->violation -= flip_effect(simplex, lp, position);
    move->decrease -= lp->reduced[position] * change;
    move->flipped = true;
}

/* Flip the columns after `last` for as long as the row stays infeasible, and return the next
 * ratio. This is a continuous knapsack with the infeasibility as its capacity, so selection
 * solves it without a sort. */
DOPT_VECTOR_CODE static double flip_many(dopt_simplex *simplex, dopt_lp *lp, double last,
                                         dual_step *move)
{
    size_t count = 0;
    double capacity = 0x1p61 / (double)(lp->span + 1);
    for (uint32_t j = 0; j < lp->span; j++) {
        if (simplex->ratios[j] > last && simplex->ratios[j] < NO_RATIO) {
            simplex->entries[count++] = (dopt_entry){dopt_key_of(simplex->ratios[j]), 0, j};
            simplex->flip_sizes[j] =
                (int64_t)(dopt_fmin(flip_effect(simplex, lp, j) / move->violation, 1) * capacity) +
                1;
        }
    }
    dopt_break at = dopt_dantzig_break(simplex->entries, count, simplex->flip_sizes,
                                       (int64_t)(capacity * (1 - 1e-9)), 0);
    for (size_t i = 0; i < at.position; i++)
        flip(simplex, lp, simplex->entries[i].item, move);
    return at.position < count ? simplex->ratios[simplex->entries[at.position].item] : NO_RATIO;
}

/* The bound-flipping (long-step) ratio test. Columns whose reduced cost changes sign go to their
 * other bound, for as long as the row stays infeasible. The test ends early once the objective
 * falls by `to_cutoff`, since the node can then be pruned. */
DOPT_VECTOR_CODE static inline void ratio_test(dopt_simplex *simplex, dopt_lp *lp, double to_cutoff,
                                               dual_step *move)
{
    uint64_t mask = mask_for(lp->span);
    double ratio = find_ratios(simplex, lp, mask);
    for (int flips = 0; ratio < NO_RATIO; flips++) {
        size_t position = (size_t)(bits_of(ratio) & mask);
        if (move->decrease + ratio * move->violation > to_cutoff || flips > FEW_FLIPS ||
            simplex->program->groups ||
            flip_effect(simplex, lp, position) >= move->violation - DOPT_FEASIBLE) {
            move->entering = position;
            move->length = dopt_fmax(0, -lp->reduced[position] / simplex->alpha[position]);
            return;
        }
        flip(simplex, lp, position, move);
        ratio = flips == FEW_FLIPS ? flip_many(simplex, lp, ratio, move)
                                   : next_ratio(simplex, lp, ratio);
    }
}

/* The most that this many roundings of each term can move the bound. */
static inline double rounding_of(const dopt_simplex *simplex, double dual_size, size_t operations)
{
    return DBL_EPSILON * (double)operations * (simplex->cost_size + dual_size * simplex->row_size);
}

/* The Lagrangian bound that a step of this length would give, or the current one if `move` is
 * NULL. `margin` receives what must be added to make it safe. */
DOPT_VECTOR_CODE static inline double lagrangian_bound(const dopt_simplex *simplex,
                                                       const dopt_lp *lp, const dual_step *move,
                                                       double length, double *margin)
{
    vec sum = vec_all(0);
    for (size_t j = 0; j < lp->span; j += 8) {
        vec reduced = vec_load(lp->reduced + j);
        if (move)
            reduced = vec_add_product(reduced, vec_all(length), vec_load(simplex->alpha + j));
        sum = vec_add(sum, vec_max(vec_mul(reduced, vec_load(lp->lower + j)),
                                   vec_mul(reduced, vec_load(lp->upper + j))));
    }
    double size = lp->dual_size + (move ? length * move->size : 0);
    *margin =
        lp->error + rounding_of(simplex, size, simplex->program->variables + simplex->width + 8);
    return lp->offset + (move ? length * move->offset_rate : 0) + vec_total(sum);
}

/* Take the step: update the reduced costs, the basic values, the inverse and its norms. */
DOPT_VECTOR_CODE static inline void pivot(dopt_simplex *simplex, dopt_lp *lp, size_t row,
                                          double sign, const dual_step *move)
{
    size_t rows = simplex->rows, width = simplex->width, entering = move->entering,
           leaving = lp->basis[row];
    assert(lp->direction[entering] != 0 && !(move->length < 0));
    double *moved = simplex->moved, *rho = simplex->alpha;
    for (size_t j = 0; j < lp->span; j += 8)
        vec_store(lp->reduced + j, vec_add_product(vec_load(lp->reduced + j), vec_all(move->length),
                                                   vec_load(simplex->alpha + j)));
    lp->offset += move->length * move->offset_rate;
    lp->estimate -= move->decrease + move->length * move->violation;
    lp->dual_size += move->length * move->size;
    lp->error += move->length > 0
                     ? rounding_of(simplex, lp->dual_size,
                                   rows + 4 + (simplex->program->groups ? lp->span : 0))
                     : 0;

    if (entering < width) {
        memcpy(moved, lp->inverse + entering * width, width * sizeof *moved);
    } else {
        const double *entry = lp->columns.matrix + (entering - width);
        const double *key =
            lp->columns.matrix + (simplex->program->groups ? lp->key[entering] - width : 0);
        for (size_t k = 0, at = 0; k < rows; k++, at += lp->columns.stride)
            simplex->column[k] = simplex->program->groups ? entry[at] - key[at] : entry[at];
        ftran(simplex, lp, simplex->column, moved);
    }
    /* Subtract moved[i] / pivot times the pivot row from each other row i, and divide the pivot
     * row by the pivot. A lane tells whether it is the pivot row by comparing row numbers, which
     * keeps the loop free of branches. */
    double scale = 1 / simplex->alpha[entering], change = move->violation * scale;
    double value = dopt_lp_nonbasic_value(lp, entering) + change;
    vec one = vec_all(1), at_row = vec_all((double)row);
    for (size_t i = 0; i < width; i += 8) {
        vec entry = vec_load(moved + i),
            distance = vec_sub(vec_load(simplex->row_numbers + i), at_row);
        vec elsewhere = vec_mul(distance, distance), half = vec_all(0.5), norm = vec_all(1e-30);
        vec_store(lp->values + i,
                  vec_if_above(elsewhere, half,
                               vec_sub(vec_load(lp->values + i), vec_mul(entry, vec_all(change))),
                               vec_all(value)));
        vec factor =
            vec_mul(vec_if_above(elsewhere, half, entry, vec_sub(entry, one)), vec_all(scale));
        for (size_t k = 0; k < rows; k++) {
            double *at = lp->inverse + k * width + i;
            vec updated = vec_sub(vec_load(at), vec_mul(factor, vec_all(rho[k])));
            vec_store(at, updated);
            norm = vec_add_product(norm, updated, updated);
        }
        vec_store(lp->norms + i, norm);
    }
    dopt_lp_set_basic(simplex, lp, row, entering);
    lp->direction[leaving] = lp->upper[leaving] > lp->lower[leaving] ? -sign : 0;
    if (simplex->program->groups && leaving >= width && lp->upper[lp->key[leaving]] == 0)
        dopt_lp_replace_key(simplex, lp, lp->key[leaving]);
    lp->age++;
    simplex->pivots++;
}

DOPT_VECTOR_CODE static bool solve(dopt_simplex *simplex, dopt_lp *lp, double cutoff)
{
    size_t work = 16 + simplex->rows * (lp->span + 2 * simplex->width) / 16 + lp->span, row;
    double margin;
    for (size_t tries = 100 + 10 * lp->span;
         tries && !lp->infeasible && (row = choose_row(simplex, lp)) != SIZE_MAX; tries--) {
        double sign = lp->values[row] > lp->basic_upper[row] ? 1 : -1;
        dual_step move = {.entering = SIZE_MAX,
                          .violation = sign > 0 ? lp->values[row] - lp->basic_upper[row]
                                                : lp->basic_lower[row] - lp->values[row]};
        compute_pivot_row(simplex, lp, row, sign, &move);
        double to_cutoff = lp->estimate - cutoff + 2 * lp->error;
        ratio_test(simplex, lp, to_cutoff, &move);
        /* If the step seems to reach the cutoff, or the dual seems unbounded, try to prove that
         * with a safe bound, which saves the pivot. */
        if ((move.entering == SIZE_MAX && to_cutoff < HUGE_VAL) ||
            move.decrease + move.length * move.violation > to_cutoff) {
            double length = move.length;
            if (move.entering == SIZE_MAX) /* any length will do, past the last flip */
                length = 2 * (fabs(to_cutoff) + fabs(move.decrease) + 1e-6 * simplex->cost_size) /
                             move.violation +
                         1;
            if (lagrangian_bound(simplex, lp, &move, length, &margin) + margin < cutoff)
                return false;
        }
        if (move.flipped)
            update_values(simplex, lp, simplex->column);
        if (move.entering == SIZE_MAX)
            break;
        pivot(simplex, lp, row, sign, &move);
        if (!dopt_run_tick(simplex->run, work))
            break;
    }
    lp->estimate = lagrangian_bound(simplex, lp, NULL, 0, &margin);
    lp->bound = lp->estimate + margin;
    return !lp->infeasible && !(lp->bound < cutoff);
}

/* Reduced-cost fixing: a nonbasic column can move at most gap / |reduced cost| from its bound.
 * Returns the number of columns that are not fixed. */
DOPT_VECTOR_CODE static size_t fix_columns(const dopt_simplex *simplex, dopt_lp *lp, double gap)
{
    vec zero = vec_all(0), live = zero, one = vec_all(1);
    for (size_t j = simplex->width; j < lp->span; j += 8) {
        vec direction = vec_load(lp->direction + j), lower = vec_load(lp->lower + j),
            upper = vec_load(lp->upper + j);
        vec cost =
            vec_max(vec_sub(zero, vec_mul(vec_load(lp->reduced + j), direction)), vec_all(1e-100));
        vec reach = vec_floor(vec_div(vec_all(gap * (1 + DOPT_MARGIN) + 1e-80), cost));
        vec new_upper = vec_if_above(direction, zero, vec_min(upper, vec_add(lower, reach)), upper);
        lower = vec_if_above(zero, direction, vec_max(lower, vec_sub(upper, reach)), lower);
        vec_store(lp->lower + j, lower);
        vec_store(lp->upper + j, new_upper);
        vec_store(lp->direction + j, vec_if_above(new_upper, lower, direction, zero));
        live = vec_add(live, vec_if_above(new_upper, lower, one, zero));
    }
    return (size_t)vec_total(live);
}

const dopt_simplex_kernels DOPT_SIMPLEX_KERNELS = {solve, fix_columns, update_values};
