#include "assignment/generalized/lagrangian.h"

#include <float.h>

#include "base/arithmetic.h"
#include "base/simd.h"

/* Greater capacities are divided down, which loosens the bound but keeps it valid. */
#define WIDEST_TABLE 2048

bool dopt_pricing_init(dopt_run *run, dopt_pricing *pricing, const dopt_generalized *problem)
{
    size_t m = problem->agents, n = problem->jobs;
    *pricing = (dopt_pricing){.arena = {.run = run}, .problem = problem};
    dopt_arena *arena = &pricing->arena;
    DOPT_TAKE(arena, pricing->owner, n);
    DOPT_TAKE(arena, pricing->room, m);
    DOPT_TAKE(arena, pricing->allowed, m * n);
    DOPT_TAKE(arena, pricing->counts, m);
    DOPT_TAKE(arena, pricing->open, n);
    DOPT_TAKE(arena, pricing->jobs, m * n);
    DOPT_TAKE(arena, pricing->sizes, m * n);
    DOPT_TAKE(arena, pricing->widths, m);
    DOPT_TAKE(arena, pricing->gains, m * n);
    DOPT_TAKE(arena, pricing->takers, n);
    DOPT_TAKE(arena, pricing->taker, n);
    DOPT_TAKE(arena, pricing->losses, m * n);
    DOPT_TAKE(arena, pricing->profits, n + 1);
    DOPT_TAKE(arena, pricing->picks, n + 1);
    DOPT_TAKE(arena, pricing->direction, n);
    DOPT_TAKE(arena, pricing->trial, n);
    DOPT_TAKE(arena, pricing->release, n);
    if (arena->failed)
        return false;
    memcpy(pricing->room, problem->capacity, m * sizeof *pricing->room);
    memcpy(pricing->allowed, problem->allowed, m * n);
    for (size_t j = 0; j < n; j++) {
        int64_t least = DOPT_SUM_LIMIT, most = -DOPT_SUM_LIMIT;
        for (size_t i = 0; i < m; i++)
            if (problem->allowed[i * n + j]) {
                least = dopt_min(least, problem->gain[i * n + j]);
                most = dopt_max(most, problem->gain[i * n + j]);
            }
        for (size_t cell = j; cell < m * n; cell += n)
            pricing->losses[cell] =
                problem->allowed[cell] ? (double)(most - problem->gain[cell]) : HUGE_VAL;
        pricing->owner[j] = DOPT_UNASSIGNED;
        pricing->worst += least <= most ? least : 0;
        pricing->spread += least <= most ? (double)(most - least) / (double)n : 0;
    }
    pricing->spread = dopt_fmax(pricing->spread, 1);
    dopt_pricing_gather(pricing);
    return true;
}

void dopt_pricing_release(dopt_pricing *pricing)
{
    dopt_free(pricing->arena.run, pricing->table);
    dopt_arena_release(&pricing->arena);
}

void dopt_pricing_gather(dopt_pricing *pricing)
{
    const dopt_generalized *problem = pricing->problem;
    size_t n = problem->jobs, open = 0;
    for (uint32_t j = 0; j < n; j++)
        if (pricing->owner[j] == DOPT_UNASSIGNED)
            pricing->open[open++] = j;
    pricing->open_count = open;
    for (size_t i = 0; i < problem->agents; i++) {
        int64_t room = pricing->room[i], unit = room / WIDEST_TABLE + 1;
        size_t next = i * n;
        for (size_t k = 0; k < open; k++) {
            size_t cell = i * n + pricing->open[k];
            if (!pricing->allowed[cell] || problem->weight[cell] > room)
                continue;
            pricing->jobs[next] = pricing->open[k];
            pricing->sizes[next] =
                (int32_t)(unit > 1 ? problem->weight[cell] / unit : problem->weight[cell]);
            pricing->gains[next++] = (double)problem->gain[cell];
        }
        pricing->counts[i] = next - i * n;
        pricing->widths[i] = (int32_t)(room / unit);
    }
    pricing->work += (int64_t)(problem->agents * open + n);
}

/* One more item in a table of the best profit by weight. If `covering`, the weight is a least one
 * rather than a most. */
DOPT_KERNEL int extend_kernel(double *restrict to, const double *restrict from, size_t width,
                              size_t size, double profit, bool covering)
{
    double first = covering ? from[0] + profit : -HUGE_VAL;
    size_t split = size < width ? size : width;
    for (size_t c = 0; c < split; c++)
        to[c] = dopt_fmax(from[c], first);
    for (size_t c = split; c < width; c++)
        to[c] = dopt_fmax(from[c], from[c - size] + profit);
    return 0;
}
DOPT_DISPATCH(int, extend,
              (double *restrict to, const double *restrict from, size_t width, size_t size,
               double profit, bool covering),
              (to, from, width, size, profit, covering))

/* The best of first[c] + second[width - 1 - c]. */
DOPT_KERNEL double join_kernel(const double *first, const double *second, size_t width)
{
    double lanes[8] = {0}, best = 0;
    size_t c = 0;
    for (; c + 8 <= width; c += 8)
        for (size_t k = 0; k < 8; k++)
            lanes[k] = dopt_fmax(lanes[k], first[c + k] + second[width - 1 - c - k]);
    for (; c < width; c++)
        best = dopt_fmax(best, first[c] + second[width - 1 - c]);
    for (size_t k = 0; k < 8; k++)
        best = dopt_fmax(best, lanes[k]);
    return best;
}
DOPT_DISPATCH(double, join, (const double *first, const double *second, size_t width),
              (first, second, width))

/* List the agent's options that gain at these prices. Returns how many. */
static size_t pick(dopt_pricing *pricing, size_t agent, const double *prices, int64_t *weight,
                   double *total)
{
    size_t first = agent * pricing->problem->jobs, count = 0;
    for (size_t k = first; k < first + pricing->counts[agent]; k++) {
        pricing->profits[count] = pricing->gains[k] - prices[pricing->jobs[k]];
        pricing->picks[count] = (uint32_t)k;
        count += pricing->profits[count] > 0;
    }
    *weight = 0, *total = 0;
    for (size_t k = 0; k < count; k++) {
        *weight += pricing->sizes[pricing->picks[k]];
        *total += pricing->profits[k];
    }
    pricing->work += (int64_t)pricing->counts[agent] + 8;
    return count;
}

/* Row k of the table is for the first k picks. Two more rows are spare. */
static bool tabulate(dopt_pricing *pricing, size_t count, size_t width, bool covering)
{
    if (!DOPT_RESERVE(pricing->arena.run, pricing->table, pricing->table_room, (count + 3) * width))
        return false;
    double *table = pricing->table;
    for (size_t c = 0; c < width; c++)
        table[c] = covering && c ? -HUGE_VAL : 0;
    for (size_t k = 0; k < count; k++)
        extend(table + (k + 1) * width, table + k * width, width,
               (size_t)pricing->sizes[pricing->picks[k]],
               covering ? -pricing->profits[k] : pricing->profits[k], covering);
    pricing->work += (int64_t)(count * (width / 4 + 12));
    return dopt_run_tick(pricing->arena.run, count * (width / 4 + 12));
}

static double base_bound(dopt_pricing *pricing, const double *prices, double *size)
{
    double bound = (double)pricing->score;
    *size = fabs(bound);
    for (size_t k = 0; k < pricing->open_count; k++) {
        size_t j = pricing->open[k];
        bound += prices[j];
        *size += fabs(prices[j]);
        pricing->takers[j] = pricing->release[j] = 0;
    }
    return bound;
}

static double with_margin(dopt_pricing *pricing, double bound, double size)
{
    size_t terms = pricing->open_count + pricing->problem->agents + 8;
    pricing->margin = 3 * (double)terms * DBL_EPSILON * size;
    return pricing->arena.run->status == DOPT_OK ? bound + pricing->margin : HUGE_VAL;
}

/* Where the picks only just overflow, it is cheaper to choose those to leave out. */
static double price(dopt_pricing *pricing, const double *prices)
{
    double size, bound = base_bound(pricing, prices, &size);
    pricing->pricings++;
    dopt_run_tick(pricing->arena.run, pricing->open_count * pricing->problem->agents);
    for (size_t agent = 0; agent < pricing->problem->agents; agent++) {
        int64_t weight, room = pricing->widths[agent];
        double total;
        size_t count = pick(pricing, agent, prices, &weight, &total);
        bool covering = weight - room < room;
        size_t left = (size_t)dopt_max(covering ? weight - room : room, 0), width = left + 1;
        bool tabled = weight > room;
        if (tabled && !tabulate(pricing, count, width, covering))
            return HUGE_VAL;
        size += total;
        bound += tabled ? pricing->table[count * width + left] + (covering ? total : 0) : total;
        for (size_t k = count; k--;) {
            bool used = tabled &&
                        pricing->table[(k + 1) * width + left] != pricing->table[k * width + left];
            if (used)
                left -= (size_t)dopt_min(pricing->sizes[pricing->picks[k]], (int64_t)left);
            if (!tabled || used != covering) {
                size_t j = pricing->jobs[pricing->picks[k]];
                pricing->takers[j]++;
                pricing->taker[j] = (int64_t)agent;
            }
        }
    }
    return with_margin(pricing, bound, size);
}

/* Turn `direction` towards the last subgradient, and return its squared length; 0 if the agents
 * took each job once. */
static double deflect(dopt_pricing *pricing, double memory)
{
    double length = 0, own = 0;
    for (size_t k = 0; k < pricing->open_count; k++) {
        size_t j = pricing->open[k];
        double excess = pricing->takers[j] - 1;
        pricing->direction[j] = excess + (memory ? memory * pricing->direction[j] : 0);
        length += pricing->direction[j] * pricing->direction[j];
        own += excess * excess;
    }
    return own ? dopt_fmax(length, own) : 0;
}

/* Polyak's steps towards a level that lies `reach` below the best bound so far. */
static double descend(dopt_pricing *pricing, double *prices, double cutoff, int steps, double reach,
                      int patience)
{
    size_t n = pricing->problem->jobs;
    double *trial = memcpy(pricing->trial, prices, n * sizeof *prices), best = HUGE_VAL;
    for (int step = 0, failures = 0; step < steps; step++) {
        double bound = price(pricing, trial);
        if (bound == HUGE_VAL)
            break;
        if (bound < best) {
            if (best - bound > reach / 2 && step)
                reach *= 1.5;
            failures = 0;
            best = bound;
            memcpy(prices, trial, n * sizeof *prices);
        } else if (++failures == patience) {
            failures = 0;
            reach /= 2;
        }
        double length = deflect(pricing, step ? 0.7 : 0);
        if (best < cutoff || length == 0 || reach < 1e-6 * pricing->spread)
            break;
        if (reach == HUGE_VAL)
            reach = dopt_fmin(1.5 * (best - cutoff), pricing->spread) + 0.01 * pricing->spread;
        double stride = (dopt_fmin(bound - best, reach) + reach) / length;
        for (size_t k = 0; k < pricing->open_count; k++)
            trial[pricing->open[k]] += stride * pricing->direction[pricing->open[k]];
    }
    return best;
}

double dopt_pricing_descend(dopt_pricing *pricing, double *prices, double cutoff, int steps)
{
    return descend(pricing, prices, cutoff, steps, HUGE_VAL, 4);
}

double dopt_pricing_start(dopt_pricing *pricing, double *prices)
{
    const dopt_generalized *problem = pricing->problem;
    size_t n = problem->jobs;
    /* The second best gain of each job. */
    for (size_t j = 0; j < n; j++) {
        double best = -HUGE_VAL, second = -HUGE_VAL;
        for (size_t cell = j; cell < problem->agents * n; cell += n) {
            double gain = problem->allowed[cell] ? (double)problem->gain[cell] : -HUGE_VAL;
            second = dopt_fmax(second, dopt_fmin(best, gain));
            best = dopt_fmax(best, gain);
        }
        prices[j] = second > -HUGE_VAL ? second : best > -HUGE_VAL ? best - pricing->spread : 0;
    }
    double cutoff = (double)pricing->worst - 1 - 1e-15 * fabs((double)pricing->worst);
    return descend(pricing, prices, cutoff, 400 + 2 * (int)dopt_min((int64_t)n, 500),
                   pricing->spread * (double)n / 20, 12);
}

/* Sets the agent's row of `losses` to what taking each job costs its own knapsack, less what
 * leaving it would; and adds the latter to `release`. Returns the knapsack's value. */
static double weigh(dopt_pricing *pricing, size_t agent, const double *prices, double *size)
{
    size_t n = pricing->problem->jobs, first = agent * n,
           width = (size_t)pricing->widths[agent] + 1;
    int64_t weight;
    double total, *losses = pricing->losses + first;
    size_t count = pick(pricing, agent, prices, &weight, &total);
    if (!tabulate(pricing, count, width, false))
        return 0;
    double *all = pricing->table + count * width, value = all[width - 1];
    *size += total;
    for (size_t k = 0; k < pricing->open_count; k++)
        losses[pricing->open[k]] = HUGE_VAL;
    for (size_t k = first; k < first + pricing->counts[agent]; k++) {
        double profit = pricing->gains[k] - prices[pricing->jobs[k]];
        losses[pricing->jobs[k]] =
            value - profit * (1 - 1e-15) - all[width - 1 - (size_t)pricing->sizes[k]];
    }
    double *later = memset(all + width, 0, width * sizeof *all), *spare = later + width;
    for (size_t k = count; k--;) {
        size_t j = pricing->jobs[pricing->picks[k]],
               item = (size_t)pricing->sizes[pricing->picks[k]];
        const double *earlier = pricing->table + k * width;
        double without = join(earlier, later, width);
        double with = without < value - 1e-9 * total
                          ? value
                          : pricing->profits[k] + join(earlier, later, width - item);
        pricing->release[j] += value - without;
        losses[j] = without - with;
        extend(spare, later, width, item, pricing->profits[k], false);
        double *swap = later;
        later = spare, spare = swap;
    }
    pricing->work += (int64_t)(count * (width + 30) + pricing->open_count);
    return value;
}

double dopt_pricing_losses(dopt_pricing *pricing, const double *prices)
{
    size_t m = pricing->problem->agents, n = pricing->problem->jobs;
    double size, bound = base_bound(pricing, prices, &size);
    for (size_t agent = 0; agent < m; agent++)
        bound += weigh(pricing, agent, prices, &size);
    for (size_t agent = 0; agent < m; agent++)
        for (size_t k = 0; k < pricing->open_count; k++)
            pricing->losses[agent * n + pricing->open[k]] += pricing->release[pricing->open[k]];
    return with_margin(pricing, bound, size);
}
