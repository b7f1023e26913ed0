#include "nonlinear/polytope/tableau.h"

#include <assert.h>

#include "base/random.h"

static double difference(double a, double b)
{
    return fabs(a - b) <= DOPT_CANCELLED * fabs(a) ? 0 : a - b;
}

static void eliminate(double *row, const double *pivot_row, size_t column, size_t width)
{
    double factor = row[column];
    for (size_t j = 0; j < width; j++)
        row[j] = difference(row[j], factor * pivot_row[j]);
}

static void pivot(dopt_tableau *tableau, size_t row, size_t column)
{
    double *pivot_row = dopt_tableau_row(tableau, row), size = pivot_row[column];
    size_t width = tableau->width, work = tableau->rows;
    assert(size != 0);
    for (size_t j = 0; size != 1 && j < width; j++)
        pivot_row[j] /= size;
    tableau->sizes[row] /= fabs(size);
    for (size_t i = 0; i < tableau->rows; i++)
        if (i != row && dopt_tableau_row(tableau, i)[column] != 0) {
            double *own = dopt_tableau_row(tableau, i), *largest = &tableau->sizes[i];
            *largest = dopt_fmax(*largest, fabs(own[column]) * tableau->sizes[row]);
            eliminate(own, pivot_row, column, width);
            if (fabs(own[width - 2]) <= 2e-15 * *largest)
                own[width - 2] = *largest = 0;
            work += width / 2;
        }
    tableau->basis[row] = (int64_t)column;
    dopt_run_tick(tableau->run, work);
}

/* Pivot on the largest entry of the column among the rows without a basic variable. */
static bool bring_in(dopt_tableau *tableau, size_t column)
{
    size_t best = 0;
    double most = 0;
    for (size_t i = 0; i < tableau->rows; i++) {
        double size = fabs(dopt_tableau_row(tableau, i)[column]);
        if (tableau->basis[i] < 0 && size > most)
            most = size, best = i;
    }
    if (most > 0)
        pivot(tableau, best, column);
    return most > 0;
}

static void restart(dopt_tableau *tableau)
{
    memcpy(tableau->cells, tableau->start, tableau->rows * tableau->width * sizeof(double));
    for (size_t i = 0; i < tableau->rows; i++) {
        tableau->basis[i] = -1;
        tableau->sizes[i] = fabs(dopt_tableau_row(tableau, i)[tableau->width - 2]);
    }
    dopt_run_tick(tableau->run, tableau->rows * tableau->width / 4);
}

/* The last columns, which are the slacks, enter first, as they need no elimination. */
void dopt_tableau_load(dopt_tableau *tableau, const int64_t *marks)
{
    restart(tableau);
    for (size_t j = tableau->polytope->columns; j-- && tableau->run->status == DOPT_OK;)
        if (dopt_marked(marks, j))
            bring_in(tableau, j);
    assert(dopt_tableau_audit(tableau));
}

double dopt_tableau_price(dopt_tableau *tableau, const double *cost)
{
    size_t columns = tableau->polytope->columns;
    double total = 0;
    memcpy(tableau->reduced, cost, columns * sizeof *cost);
    for (size_t i = 0; i < tableau->rows; i++) {
        const double *row = dopt_tableau_row(tableau, i);
        double price = tableau->basis[i] < 0 ? 0 : cost[tableau->basis[i]];
        for (size_t j = 0; price != 0 && j < columns; j++) {
            double reduced = tableau->reduced[j], rest = reduced - price * row[j];
            tableau->reduced[j] = fabs(rest) <= 1e-13 * fabs(reduced) ? 0 : rest;
        }
        total += price * row[columns];
    }
    dopt_run_tick(tableau->run, tableau->rows * columns / 2);
    return total;
}

static bool is_limited(const dopt_tableau *tableau, size_t row)
{
    return tableau->basis[row] >= 0 && !tableau->polytope->free[tableau->basis[row]];
}

int64_t dopt_tableau_leaving(const dopt_tableau *tableau, size_t column)
{
    int64_t best = -1;
    double step = 0, epsilon = 0;
    for (size_t i = 0, side = tableau->width - 2; i < tableau->rows; i++) {
        const double *row = dopt_tableau_row(tableau, i);
        if (!(row[column] > 0) || !is_limited(tableau, i))
            continue;
        double ratio = row[side] / row[column], second = row[side + 1] / row[column];
        double change = difference(ratio, step);
        if (best < 0 || change < 0 || (change == 0 && second < epsilon))
            best = (int64_t)i, step = ratio, epsilon = second;
    }
    return best;
}

int64_t dopt_tableau_minimise(dopt_tableau *tableau, const double *cost)
{
    const dopt_polytope *polytope = tableau->polytope;
    /* Rounding could make it cycle among tied vertices, so after many pivots it asks for ever more
     * negative reduced costs. */
    double patience = 20 * (double)(tableau->rows + polytope->columns), largest = 0;
    assert(dopt_tableau_audit(tableau));
    for (size_t j = 0; j < polytope->columns; j++)
        largest = dopt_fmax(largest, fabs(cost[j]));
    for (double step = 0; tableau->run->status == DOPT_OK; step++) {
        double least = step < patience ? 0 : -1e-16 * largest * pow(10, step / patience);
        int64_t entering = -1;
        dopt_tableau_price(tableau, cost);
        for (size_t j = 0; j < polytope->columns; j++)
            if (tableau->reduced[j] < least && !polytope->free[j] && !tableau->barred[j])
                least = tableau->reduced[j], entering = (int64_t)j;
        int64_t row = entering < 0 ? -1 : dopt_tableau_leaving(tableau, (size_t)entering);
        if (row < 0)
            return entering;
        pivot(tableau, (size_t)row, (size_t)entering);
        tableau->pivots++;
    }
    return DOPT_BOUNDED;
}

void dopt_tableau_mark(const dopt_tableau *tableau, bool support, int64_t *marks)
{
    memset(marks, 0, dopt_mark_words(tableau->polytope) * sizeof *marks);
    for (size_t i = 0; i < tableau->rows; i++)
        if (tableau->basis[i] >= 0 && !(support && is_limited(tableau, i) &&
                                        dopt_tableau_row(tableau, i)[tableau->width - 2] <= 0))
            dopt_mark_flip(marks, tableau->basis[i]);
}

void dopt_tableau_point(const dopt_tableau *tableau, double *x)
{
    const dopt_polytope *polytope = tableau->polytope;
    memcpy(x, polytope->origin, polytope->variables * sizeof *x);
    for (size_t i = 0; i < tableau->rows; i++) {
        size_t j = (size_t)tableau->basis[i];
        if (j >= polytope->variables)
            continue;
        double value = dopt_tableau_row(tableau, i)[tableau->width - 2], upper = polytope->upper[j];
        value = is_limited(tableau, i) ? dopt_fmax(value, 0) : value;
        double point = x[j] + polytope->unit[j] * value, whole = nearbyint(point) + 0.0;
        double noise = 1e-13 * (fabs(x[j]) + fabs(point));
        x[j] = point + noise >= upper ? upper : fabs(point - whole) <= noise ? whole : point + 0.0;
    }
}

static bool take_arrays(dopt_tableau *tableau, dopt_arena *arena)
{
    DOPT_TAKE(arena, tableau->cells, tableau->rows * tableau->width);
    DOPT_TAKE(arena, tableau->reduced, tableau->width);
    DOPT_TAKE(arena, tableau->barred, tableau->width);
    DOPT_TAKE(arena, tableau->sizes, tableau->rows);
    DOPT_TAKE(arena, tableau->basis, tableau->rows);
    return !arena->failed;
}

bool dopt_tableau_copy(dopt_tableau *copy, dopt_arena *arena, const dopt_tableau *tableau)
{
    *copy = *tableau;
    return take_arrays(copy, arena);
}

/* Give every row a basic variable, and drop those that depend on the others. Returns as
 * dopt_tableau_init does, so far. */
static int64_t find_basis(dopt_tableau *tableau)
{
    const dopt_polytope *polytope = tableau->polytope;
    size_t kept = 0, bytes = tableau->width * sizeof(double);
    int64_t line = DOPT_BOUNDED;
    restart(tableau);
    for (size_t j = 0; j < polytope->columns && tableau->run->status == DOPT_OK; j++)
        if (polytope->free[j] && !bring_in(tableau, j))
            line = (int64_t)j;
    for (size_t j = polytope->columns; j-- && tableau->run->status == DOPT_OK;)
        bring_in(tableau, j);
    for (size_t i = 0; i < tableau->rows; i++) {
        if (tableau->basis[i] < 0 && dopt_tableau_row(tableau, i)[polytope->columns] != 0)
            return DOPT_EMPTY;
        if (tableau->basis[i] < 0)
            continue;
        memmove(tableau->start + kept * tableau->width, tableau->start + i * tableau->width, bytes);
        memmove(dopt_tableau_row(tableau, kept), dopt_tableau_row(tableau, i), bytes);
        tableau->sizes[kept] = tableau->sizes[i];
        tableau->basis[kept++] = tableau->basis[i];
    }
    tableau->rows = kept;
    return line;
}

/* Find a feasible basis by the dual simplex, on random costs that make the first basis dual
 * feasible and rule out ties. Returns false if the polytope is empty. */
static bool phase_one(dopt_tableau *tableau, double *cost, uint64_t *random)
{
    size_t columns = tableau->polytope->columns;
    for (size_t j = 0; j < columns; j++)
        cost[j] = 1 + dopt_random_unit(random);
    for (size_t i = 0; i < tableau->rows; i++)
        cost[tableau->basis[i]] = 0;
    while (tableau->run->status == DOPT_OK) {
        size_t worst = 0, entering = columns;
        double least = 0, ratio = HUGE_VAL;
        for (size_t i = 0; i < tableau->rows; i++)
            if (is_limited(tableau, i) && dopt_tableau_row(tableau, i)[columns] < least)
                least = dopt_tableau_row(tableau, i)[columns], worst = i;
        if (least == 0)
            return true;
        const double *row = dopt_tableau_row(tableau, worst);
        dopt_tableau_price(tableau, cost);
        for (size_t j = 0; j < columns; j++)
            if (row[j] < 0 && tableau->reduced[j] / -row[j] < ratio)
                ratio = tableau->reduced[j] / -row[j], entering = j;
        if (entering == columns)
            break;
        pivot(tableau, worst, entering);
        tableau->pivots++;
    }
    return false;
}

/* Choose the perturbation so that every basic variable of this vertex is positive under it, and
 * record it in the original rows too. */
static void perturb(dopt_tableau *tableau, uint64_t *random)
{
    size_t last = tableau->width - 1;
    for (size_t i = 0; i < tableau->rows; i++) {
        double epsilon = dopt_tableau_row(tableau, i)[last] = 1 + dopt_random_unit(random);
        for (size_t k = 0; k < tableau->rows; k++) {
            double *row = tableau->start + k * tableau->width;
            row[last] += epsilon * row[tableau->basis[i]];
        }
    }
}

int64_t dopt_tableau_init(dopt_tableau *tableau, dopt_arena *arena, const dopt_polytope *polytope)
{
    size_t columns = polytope->columns;
    double *cost;
    uint64_t random = 0;
    *tableau = (dopt_tableau){
        .run = arena->run, .polytope = polytope, .rows = polytope->rows, .width = columns + 2};
    DOPT_TAKE(arena, tableau->start, tableau->rows * tableau->width);
    DOPT_TAKE(arena, cost, columns);
    if (!take_arrays(tableau, arena))
        return DOPT_EMPTY;
    for (size_t i = 0; i < polytope->rows; i++) {
        double *row = tableau->start + i * tableau->width;
        memcpy(row, polytope->matrix + i * columns, columns * sizeof *row);
        row[columns] = polytope->sides[i];
    }
    int64_t line = find_basis(tableau);
    if (line == DOPT_EMPTY || !phase_one(tableau, cost, &random))
        return DOPT_EMPTY;
    perturb(tableau, &random);
    for (size_t j = 0; j < columns; j++)
        cost[j] = polytope->free[j] ? 0 : -1;
    int64_t ray = line >= 0 ? line : dopt_tableau_minimise(tableau, cost);
    /* Name a variable of the user's where a slack is the one to enter. */
    for (size_t i = 0; ray >= (int64_t)polytope->variables && i < tableau->rows; i++)
        if (tableau->basis[i] < (int64_t)polytope->variables &&
            dopt_tableau_row(tableau, i)[ray] != 0)
            ray = tableau->basis[i];
    return tableau->run->status == DOPT_OK ? ray : DOPT_EMPTY;
}

bool dopt_tableau_audit(const dopt_tableau *tableau)
{
    for (size_t k = 0; k < tableau->rows; k++)
        for (size_t i = 0; tableau->basis[k] >= 0 && i < tableau->rows; i++)
            if (islessgreater(dopt_tableau_row(tableau, i)[tableau->basis[k]], (double)(i == k)))
                return false;
    return true;
}
