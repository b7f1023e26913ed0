#include <assert.h>

#include "base/arithmetic.h"
#include "nonlinear/trajectory/trajectory.h"

/* A vector lies in a span if no more than this share of its length is outside. */
#define OUTSIDE 1e-11

bool dopt_corrector_init(dopt_corrector *self, dopt_arena *arena, const dopt_correction *problem,
                         size_t most)
{
    size_t m = problem->rows, width = 0;
    for (size_t i = 0; i < problem->moments; i++)
        width = (size_t)dopt_max((int64_t)width, problem->starts[i + 1] - problem->starts[i]);
    width *= most;
    *self = (dopt_corrector){.run = arena->run, .problem = problem};
    DOPT_TAKE(arena, self->impulses, width);
    DOPT_TAKE(arena, self->scaled, width);
    DOPT_TAKE(arena, self->columns, width * m);
    DOPT_TAKE(arena, self->factor, width * m);
    DOPT_TAKE(arena, self->basis, (m + 1) * m);
    DOPT_TAKE(arena, self->triangle, m * m);
    DOPT_TAKE(arena, self->dual, m);
    DOPT_TAKE(arena, self->target, m);
    DOPT_TAKE(arena, self->image, m);
    DOPT_TAKE(arena, self->multipliers, m);
    DOPT_TAKE(arena, self->ends, most + 1);
    DOPT_TAKE(arena, self->weights, most);
    DOPT_TAKE(arena, self->step, most);
    DOPT_TAKE(arena, self->trial, most);
    DOPT_TAKE(arena, self->spans, most * m);
    DOPT_TAKE(arena, self->hessian, most * most);
    return !arena->failed;
}

static double dot(const double *a, const double *b, size_t count)
{
    double total = 0;
    for (size_t k = 0; k < count; k++)
        total += a[k] * b[k];
    return total;
}

/* Gram-Schmidt, done twice for accuracy: remove from the vector that follows `count` orthonormal
 * ones its parts along them, which are added to `parts` if given. Then normalise it, and return the
 * length that it had left. */
static double orthonormalise(double *vectors, size_t count, size_t length, double *parts)
{
    double *vector = vectors + count * length;
    for (int pass = 0; pass < 2; pass++)
        for (size_t k = 0; k < count; k++) {
            double part = dot(vectors + k * length, vector, length);
            for (size_t c = 0; c < length; c++)
                vector[c] -= part * vectors[k * length + c];
            if (parts)
                parts[k] += part;
        }
    double rest = sqrt(dot(vector, vector, length));
    for (size_t c = 0; rest > 0 && c < length; c++)
        vector[c] /= rest;
    return rest;
}

static bool extends_basis(dopt_corrector *self, const double *vector)
{
    size_t m = self->problem->rows;
    if (self->rank == m)
        return false;
    memcpy(self->basis + self->rank * m, vector, m * sizeof *vector);
    return orthonormalise(self->basis, self->rank, m, NULL) >
           OUTSIDE * sqrt(dot(vector, vector, m));
}

/* Express the chosen effects and the target in a basis of their span, if the target is in it. */
static bool reduce(dopt_corrector *self, const int64_t *x)
{
    const dopt_correction *problem = self->problem;
    size_t m = problem->rows;
    self->count = self->width = self->rank = 0;
    for (size_t i = 0; i < problem->moments; i++) {
        for (int64_t c = problem->starts[i]; x[i] && c < problem->starts[i + 1]; c++) {
            const double *effect = problem->effects + (size_t)c * m;
            memcpy(self->factor + self->width++ * m, effect, m * sizeof *effect);
            self->rank += extends_basis(self, effect);
        }
        if (x[i])
            self->ends[++self->count] = self->width;
    }
    dopt_run_tick(self->run, problem->moments + (self->width + 1) * m * m);
    if (extends_basis(self, problem->target))
        return false;
    for (size_t k = 0; k < self->rank; k++) {
        self->target[k] = dot(self->basis + k * m, problem->target, m);
        for (size_t c = 0; c < self->width; c++)
            self->columns[k * self->width + c] = dot(self->basis + k * m, self->factor + c * m, m);
    }
    return true;
}

/* Factor the weighted rows as triangle times orthonormal rows. Returns the barrier function. */
static double project(dopt_corrector *self, const double *weights, double barrier)
{
    size_t rank = self->rank, width = self->width;
    double value = 0;
    for (size_t i = 0; i < self->count; i++) {
        double root = sqrt(weights[i]);
        assert(!(weights[i] < 0) && self->ends[i] <= self->ends[i + 1]);
        value += weights[i] - barrier * log(weights[i]);
        for (size_t k = 0; k < rank; k++)
            for (size_t c = self->ends[i]; c < self->ends[i + 1]; c++)
                self->factor[k * width + c] = root * self->columns[k * width + c];
    }
    for (size_t k = 0; k < rank; k++) {
        double *row = memset(self->triangle + k * rank, 0, rank * sizeof *row);
        row[k] = orthonormalise(self->factor, k, width, row);
        self->image[k] = (self->target[k] - dot(row, self->image, k)) / row[k];
    }
    dopt_run_tick(self->run, 20 + rank * rank * width);
    return value + dot(self->image, self->image, rank);
}

/* Set `scaled` to the impulses divided by the square roots of their weights, and tighten both
 * bounds. */
static void update_bounds(dopt_corrector *self)
{
    size_t rank = self->rank, width = self->width, m = self->problem->rows;
    double *u = self->multipliers, upper = 0, most = 0;
    for (size_t k = rank; k--;) {
        u[k] = self->image[k];
        for (size_t l = k + 1; l < rank; l++)
            u[k] -= self->triangle[l * rank + k] * u[l];
        u[k] /= self->triangle[k * rank + k];
    }
    for (size_t i = 0; i < self->count; i++) {
        double length = 0, norm = 0;
        for (size_t c = self->ends[i]; c < self->ends[i + 1]; c++) {
            double entry = 0, product = 0;
            for (size_t k = 0; k < rank; k++) {
                entry += self->factor[k * width + c] * self->image[k];
                product += self->columns[k * width + c] * u[k];
            }
            self->scaled[c] = entry;
            length += entry * entry, norm += product * product;
        }
        upper += sqrt(length * self->weights[i]);
        most = dopt_fmax(most, norm);
    }
    for (size_t i = 0; upper < self->upper && i < self->count; i++)
        for (size_t c = self->ends[i]; c < self->ends[i + 1]; c++)
            self->impulses[c] = self->scaled[c] * sqrt(self->weights[i]);
    self->upper = dopt_fmin(upper, self->upper);
    double lower = dot(self->target, u, rank) / sqrt(most);
    for (size_t r = 0; lower > self->lower && r < m; r++) {
        self->dual[r] = 0;
        for (size_t k = 0; k < rank; k++)
            self->dual[r] += u[k] * self->basis[k * m + r];
    }
    self->lower = dopt_fmax(lower, self->lower);
}

/* Find Newton's step, relative to the weights, by a Cholesky factorisation of the Hessian. Returns
 * the squared Newton decrement. */
static double find_step(dopt_corrector *self, double barrier)
{
    size_t count = self->count, rank = self->rank;
    double *step = self->step, gain = 0;
    for (size_t i = 0; i < count; i++) {
        size_t first = self->ends[i], length = self->ends[i + 1] - first;
        const double *scaled = self->scaled + first;
        double *span = self->spans + i * rank, *row = self->hessian + i * count;
        for (size_t k = 0; k < rank; k++)
            span[k] = dot(self->factor + k * self->width + first, scaled, length);
        for (size_t j = 0; j < i; j++) {
            const double *other = self->hessian + j * count;
            row[j] = (2 * dot(span, self->spans + j * rank, rank) - dot(row, other, j)) / other[j];
        }
        row[i] = sqrt(barrier + dopt_fmax(2 * dot(span, span, rank) - dot(row, row, i), 0));
        double descent = dot(scaled, scaled, length) + barrier - self->weights[i];
        step[i] = (descent - dot(row, step, i)) / row[i];
        gain += step[i] * step[i];
    }
    for (size_t i = count; i--;) {
        for (size_t j = i + 1; j < count; j++)
            step[i] -= self->hessian[j * count + i] * step[j];
        step[i] /= self->hessian[i * count + i];
    }
    dopt_run_tick(self->run, count * count * (count + rank) / 4);
    return gain;
}

/* A backtracking line search with Armijo's condition. */
static void take_step(dopt_corrector *self, double barrier, double gain)
{
    double length = 1, before = dot(self->image, self->image, self->rank);
    for (size_t i = 0; i < self->count; i++)
        before += self->weights[i] - barrier * log(self->weights[i]);
    for (int tries = 0; tries < 30; tries++, length /= 2) {
        for (size_t i = 0; i < self->count; i++) {
            /* Dividing keeps a weight positive, and takes an idle one straight to its centre. */
            double share = length * self->step[i];
            self->trial[i] = self->weights[i] * (share < -0.5 ? 1 / (1.5 - share) : 1 + share);
        }
        double after = project(self, self->trial, barrier);
        if (after <= before - 0.1 * length * gain + 1e-12 * self->upper)
            break;
    }
    memcpy(self->weights, self->trial, self->count * sizeof *self->trial);
}

dopt_verdict dopt_correct(dopt_corrector *self, const int64_t *x, double cutoff)
{
    if (!reduce(self, x))
        return DOPT_UNREACHABLE;
    self->lower = self->upper = 0;
    memset(self->impulses, 0, self->width * sizeof *self->impulses);
    memset(self->dual, 0, self->problem->rows * sizeof *self->dual);
    if (dot(self->target, self->target, self->rank) == 0)
        return DOPT_REACHED;
    self->upper = HUGE_VAL;
    double weight = 1;
    for (int round = 0; round < 2; round++, weight = self->upper / (double)self->count) {
        for (size_t i = 0; i < self->count; i++)
            self->weights[i] = weight;
        project(self, self->weights, 0);
        update_bounds(self);
    }
    double barrier = weight / 4;
    for (int step = 0, polished = 0; step < 300 && polished < 12; step++) {
        if (self->lower > cutoff || self->run->status != DOPT_OK)
            return DOPT_ABOVE_CUTOFF;
        if (self->upper - self->lower <= 1e-12 * self->upper)
            break;
        double gain = find_step(self, barrier);
        if (barrier < 1e-13 * self->upper)
            polished++;
        else if (gain < barrier / 4)
            gain = find_step(self, barrier /= 10);
        take_step(self, barrier, gain);
        update_bounds(self);
        self->steps++;
    }
    return fabs(self->upper - self->lower) <= 5e-10 * self->upper ? DOPT_REACHED : DOPT_UNSURE;
}
