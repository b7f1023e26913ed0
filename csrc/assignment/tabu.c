#include "assignment/tabu.h"

#include <assert.h>

#include "base/arithmetic.h"
#include "base/random.h"
#include "base/simd.h"

#define SWAPS_PER_ROW 4 /* in a round */
#define MOST_STALE_ROUNDS 100

int64_t dopt_quadratic_cost(const dopt_quadratic *problem, const int64_t *x)
{
    int64_t cost = 0;
    for (size_t i = 0, n = problem->size; i < n; i++)
        for (size_t j = 0; j < n; j++)
            cost += problem->flow[i * n + j] * problem->distance[(size_t)x[i] * n + (size_t)x[j]];
    return cost;
}

/* What a swap of i and j changes in the terms among those two. */
static double pair_term(const int64_t *matrix, size_t n, size_t i, size_t j)
{
    return (double)(matrix[i * n + i] + matrix[j * n + j] - matrix[i * n + j] - matrix[j * n + i]);
}

bool dopt_tabu_init(dopt_tabu *tabu, dopt_arena *arena, const dopt_quadratic *problem)
{
    size_t n = problem->size, width = (n + 7) / 8 * 8;
    *tabu =
        (dopt_tabu){.run = arena->run, .problem = problem, .kept_cost = HUGE_VAL, .width = width};
    DOPT_TAKE(arena, tabu->x, n);
    DOPT_TAKE(arena, tabu->kept, n);
    DOPT_TAKE(arena, tabu->round_best, n);
    DOPT_TAKE(arena, tabu->moving, n * width);
    DOPT_TAKE(arena, tabu->transposed, n * width);
    DOPT_TAKE(arena, tabu->flow_terms, n * width);
    DOPT_TAKE(arena, tabu->distance_terms, n * width);
    DOPT_TAKE(arena, tabu->banned_until, n * n);
    DOPT_TAKE(arena, tabu->vectors, 6 * width);
    for (size_t i = 0; !arena->failed && i < n; i++) {
        tabu->kept[i] = (int64_t)i;
        for (size_t j = 0; j < n; j++)
            tabu->flow_terms[i * width + j] = pair_term(problem->flow, n, i, j);
    }
    return !arena->failed;
}

DOPT_KERNEL int add_products_kernel(double *restrict matrix, double *restrict transposed,
                                    const double *restrict vectors, size_t n, size_t width)
{
    const double *a = vectors, *b = a + width, *c = b + width, *d = c + width;
    for (size_t i = 0; i < n; i++, matrix += width, transposed += width)
        for (size_t j = 0; j < width; j++) {
            matrix[j] += a[i] * b[j] + c[i] * d[j];
            transposed[j] += a[j] * b[i] + c[j] * d[i];
        }
    return 0;
}
DOPT_DISPATCH(int, add_products,
              (double *restrict matrix, double *restrict transposed, const double *restrict vectors,
               size_t n, size_t width),
              (matrix, transposed, vectors, n, width))

/* Update `moving` for row r's arrival at its place and, unless s is r, for the swap that sent row s
 * away from there. This is an update of rank two. */
static void update_moving(dopt_tabu *tabu, size_t r, size_t s)
{
    size_t n = tabu->problem->size, width = tabu->width, a = (size_t)tabu->x[r],
           b = (size_t)tabu->x[s];
    const int64_t *flow = tabu->problem->flow, *distance = tabu->problem->distance, both = r != s;
    for (size_t i = 0; i < n; i++) {
        size_t at = (size_t)tabu->x[i];
        tabu->vectors[i] = (double)(flow[i * n + r] - both * flow[i * n + s]);
        tabu->vectors[width + i] = (double)(distance[at * n + a] - both * distance[at * n + b]);
        tabu->vectors[2 * width + i] = (double)(flow[r * n + i] - both * flow[s * n + i]);
        tabu->vectors[3 * width + i] = (double)(distance[a * n + at] - both * distance[b * n + at]);
    }
    add_products(tabu->moving, tabu->transposed, tabu->vectors, n, width);
}

static void exchange(double *first, double *second, size_t count, size_t stride)
{
    for (size_t k = 0; k < count * stride; k += stride) {
        double kept = first[k];
        first[k] = second[k], second[k] = kept;
    }
}

/* Find the swap of least change that is not tabu. A tabu swap is allowed too if its change is below
 * `record`, as it then gives the round's best plan (aspiration). */
DOPT_KERNEL double choose_kernel(const dopt_tabu *tabu, double record, size_t *rows)
{
    size_t n = tabu->problem->size, width = tabu->width;
    double *restrict staying = tabu->vectors + 4 * width, *restrict changes = staying + width,
                     least = HUGE_VAL;
    for (size_t i = 0; i < width; i++)
        staying[i] = i < n ? tabu->moving[i * width + i] : -HUGE_VAL;
    for (size_t i = 0; i + 1 < n; i++) {
        int64_t any = 0;
        /* Mask this row out, so that each pair is seen once. */
        double own = staying[i];
        staying[i] = -HUGE_VAL;
        for (size_t j = i / 8 * 8, cell = i * width + j; j < width; j++, cell++) {
            changes[j] = tabu->moving[cell] + tabu->transposed[cell] - own - staying[j] +
                         tabu->flow_terms[cell] * tabu->distance_terms[cell];
            any |= changes[j] < least;
        }
        for (size_t j = i + 1; any && j < n; j++)
            if (changes[j] < least &&
                (changes[j] < record ||
                 tabu->banned_until[i * n + (size_t)tabu->x[j]] <= tabu->swaps ||
                 tabu->banned_until[j * n + (size_t)tabu->x[i]] <= tabu->swaps))
                least = changes[j], rows[0] = i, rows[1] = j;
    }
    return least;
}
DOPT_DISPATCH(double, choose, (const dopt_tabu *tabu, double record, size_t *rows),
              (tabu, record, rows))

/* Make the best allowed swap, and return its change in cost. */
static double swap_best(dopt_tabu *tabu, double record)
{
    size_t n = tabu->problem->size, width = tabu->width, rows[2] = {0, 0};
    double change = choose(tabu, record, rows);
    size_t r = rows[0], s = rows[1];
    tabu->swaps++;
    if (r == s)
        return 0;
    for (size_t k = 0; k < 2; k++)
        tabu->banned_until[rows[k] * n + (size_t)tabu->x[rows[k]]] =
            tabu->swaps + 1 + (int64_t)dopt_random_below(&tabu->random, n + 2);
    int64_t place = tabu->x[r];
    tabu->x[r] = tabu->x[s], tabu->x[s] = place;
    exchange(tabu->moving + r, tabu->moving + s, n, width);
    exchange(tabu->transposed + r * width, tabu->transposed + s * width, n, 1);
    exchange(tabu->distance_terms + r, tabu->distance_terms + s, n, width);
    exchange(tabu->distance_terms + r * width, tabu->distance_terms + s * width, n, 1);
    update_moving(tabu, r, s);
    return change;
}

#ifndef NDEBUG
/* Whether the matrices that swaps update still belong to the current plan. To stay cheaper than a
 * round, it recomputes only the diagonal of `moving`. */
static bool tabu_audit(const dopt_tabu *tabu)
{
    size_t n = tabu->problem->size, width = tabu->width;
    const int64_t *flow = tabu->problem->flow, *distance = tabu->problem->distance;
    double most_flow = 0, most_distance = 0;
    for (size_t cell = 0; cell < n * n; cell++) {
        most_flow = dopt_fmax(most_flow, fabs((double)flow[cell]));
        most_distance = dopt_fmax(most_distance, fabs((double)distance[cell]));
    }
    for (size_t i = 0; i < n; i++) {
        double error = tabu->moving[i * width + i];
        for (size_t j = 0; j < n; j++) {
            size_t a = (size_t)tabu->x[i], b = (size_t)tabu->x[j];
            if ((a == b) != (i == j) ||
                tabu->moving[i * width + j] != tabu->transposed[j * width + i] ||
                tabu->distance_terms[i * width + j] != pair_term(distance, n, a, b))
                return false;
            error -= (double)flow[i * n + j] * (double)distance[a * n + b] +
                     (double)flow[j * n + i] * (double)distance[b * n + a];
        }
        if (fabs(error) > 1e-9 * (double)n * most_flow * most_distance)
            return false;
    }
    return true;
}
#endif

/* Perturb the kept plan and search from there. The round's best plan replaces it if it is better,
 * or if it has not changed for many rounds. */
static void search_round(dopt_tabu *tabu)
{
    size_t n = tabu->problem->size;
    int64_t *x = memcpy(tabu->x, tabu->kept, n * sizeof *tabu->x);
    size_t random_swaps = 2 + dopt_random_below(&tabu->random, 1 + n / 2);
    for (size_t k = 0; k < random_swaps; k++) {
        size_t i = dopt_random_below(&tabu->random, n), j = dopt_random_below(&tabu->random, n);
        int64_t place = x[i];
        x[i] = x[j], x[j] = place;
    }
    memset(tabu->moving, 0, n * tabu->width * sizeof *tabu->moving);
    memset(tabu->transposed, 0, n * tabu->width * sizeof *tabu->moving);
    for (size_t i = 0; i < n && dopt_run_tick(tabu->run, n * n / 4); i++) {
        update_moving(tabu, i, i);
        for (size_t j = 0; j < n; j++)
            tabu->distance_terms[i * tabu->width + j] =
                pair_term(tabu->problem->distance, n, (size_t)x[i], (size_t)x[j]);
    }
    double cost = (double)dopt_quadratic_cost(tabu->problem, x), best = cost;
    memcpy(tabu->round_best, x, n * sizeof *x);
    for (int64_t end = tabu->swaps + SWAPS_PER_ROW * (int64_t)n;
         tabu->swaps < end && dopt_run_tick(tabu->run, n * n / 2);)
        if ((cost += swap_best(tabu, best - cost)) < best) {
            best = cost;
            memcpy(tabu->round_best, x, n * sizeof *x);
        }
    assert(tabu->run->status != DOPT_OK || tabu_audit(tabu));
    dopt_run_offer(tabu->run, tabu->round_best,
                   -dopt_quadratic_cost(tabu->problem, tabu->round_best));
    if (best < tabu->kept_cost || ++tabu->stale_rounds > MOST_STALE_ROUNDS) {
        tabu->kept_cost = best, tabu->stale_rounds = 0;
        memcpy(tabu->kept, tabu->round_best, n * sizeof *x);
    }
}

void dopt_tabu_search(dopt_tabu *tabu, int64_t swaps)
{
    for (swaps += tabu->swaps; tabu->problem->size > 1 && tabu->swaps < swaps &&
                               tabu->run->status == DOPT_OK && !dopt_run_closed(tabu->run);)
        search_round(tabu);
}
