#include "assignment/generalized/lagrangian.h"

#include <assert.h>
#include <float.h>

#include "base/arithmetic.h"
#include "base/simd.h"

/* Greater capacities are divided down, which loosens the bound but keeps it valid. */
#define WIDEST_TABLE 2048

bool dopt_gap_relaxation_init(dopt_run *run, dopt_gap_relaxation *relaxation,
                              const dopt_generalized *problem)
{
    size_t m = problem->agents, n = problem->jobs;
    *relaxation = (dopt_gap_relaxation){.arena = {.run = run}, .problem = problem};
    dopt_arena *arena = &relaxation->arena;
    DOPT_TAKE(arena, relaxation->owner, n);
    DOPT_TAKE(arena, relaxation->room, m);
    DOPT_TAKE(arena, relaxation->allowed, m * n);
    DOPT_TAKE(arena, relaxation->counts, m);
    DOPT_TAKE(arena, relaxation->open, n);
    DOPT_TAKE(arena, relaxation->jobs, m * n);
    DOPT_TAKE(arena, relaxation->sizes, m * n);
    DOPT_TAKE(arena, relaxation->widths, m);
    DOPT_TAKE(arena, relaxation->gains, m * n);
    DOPT_TAKE(arena, relaxation->takers, n);
    DOPT_TAKE(arena, relaxation->taker, n);
    DOPT_TAKE(arena, relaxation->reduced_costs, m * n);
    DOPT_TAKE(arena, relaxation->profits, n + 1);
    DOPT_TAKE(arena, relaxation->items, n + 1);
    DOPT_TAKE(arena, relaxation->packed, n);
    DOPT_TAKE(arena, relaxation->trial, n);
    DOPT_TAKE(arena, relaxation->removal_costs, n);
    if (!dopt_subgradient_init(&relaxation->subgradient, arena, n))
        return false;
    memcpy(relaxation->room, problem->capacity, m * sizeof *relaxation->room);
    memcpy(relaxation->allowed, problem->allowed, m * n);
    for (size_t j = 0; j < n; j++) {
        int64_t least = DOPT_SUM_LIMIT, most = -DOPT_SUM_LIMIT;
        for (size_t i = 0; i < m; i++)
            if (problem->allowed[i * n + j]) {
                least = dopt_min(least, problem->gain[i * n + j]);
                most = dopt_max(most, problem->gain[i * n + j]);
            }
        for (size_t cell = j; cell < m * n; cell += n)
            relaxation->reduced_costs[cell] =
                problem->allowed[cell] ? (double)(most - problem->gain[cell]) : HUGE_VAL;
        relaxation->owner[j] = DOPT_UNASSIGNED;
        relaxation->worst += least <= most ? least : 0;
        relaxation->spread += least <= most ? (double)(most - least) / (double)n : 0;
    }
    relaxation->spread = dopt_fmax(relaxation->spread, 1);
    dopt_gap_relaxation_update(relaxation);
    return true;
}

void dopt_gap_relaxation_release(dopt_gap_relaxation *relaxation)
{
    dopt_free(relaxation->arena.run, relaxation->table);
    dopt_arena_release(&relaxation->arena);
}

void dopt_gap_relaxation_update(dopt_gap_relaxation *relaxation)
{
    const dopt_generalized *problem = relaxation->problem;
    size_t n = problem->jobs, open = 0;
    assert(dopt_gap_relaxation_audit(relaxation));
    for (uint32_t j = 0; j < n; j++)
        if (relaxation->owner[j] == DOPT_UNASSIGNED)
            relaxation->open[open++] = j;
    relaxation->open_count = open;
    for (size_t i = 0; i < problem->agents; i++) {
        int64_t room = relaxation->room[i], unit = room / WIDEST_TABLE + 1;
        size_t next = i * n;
        for (size_t k = 0; k < open; k++) {
            size_t cell = i * n + relaxation->open[k];
            if (!relaxation->allowed[cell] || problem->weight[cell] > room)
                continue;
            relaxation->jobs[next] = relaxation->open[k];
            relaxation->sizes[next] =
                (int32_t)(unit > 1 ? problem->weight[cell] / unit : problem->weight[cell]);
            relaxation->gains[next++] = (double)problem->gain[cell];
        }
        relaxation->counts[i] = next - i * n;
        relaxation->widths[i] = (int32_t)(room / unit);
    }
    relaxation->work += (int64_t)(problem->agents * open + n);
}

/* One step of the knapsack recursion: add an item to a table of the best profit by weight. If
 * `covering`, the weight is a minimum to reach rather than a capacity. */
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

/* The best profit of two disjoint sets of items that share a capacity of width - 1. */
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

/* List the jobs whose gain for this agent exceeds their multiplier, as no other can be in its
 * optimal knapsack. Returns how many, and sets their total weight and profit. */
static size_t list_items(dopt_gap_relaxation *relaxation, size_t agent, const double *multipliers,
                         int64_t *weight, double *total)
{
    size_t first = agent * relaxation->problem->jobs, count = 0;
    for (size_t k = first; k < first + relaxation->counts[agent]; k++) {
        relaxation->profits[count] = relaxation->gains[k] - multipliers[relaxation->jobs[k]];
        relaxation->items[count] = (uint32_t)k;
        count += relaxation->profits[count] > 0;
    }
    *weight = 0, *total = 0;
    for (size_t k = 0; k < count; k++) {
        *weight += relaxation->sizes[relaxation->items[k]];
        *total += relaxation->profits[k];
    }
    relaxation->work += (int64_t)relaxation->counts[agent] + 8;
    return count;
}

/* Fill the table, whose row k is for the first k items. Two more rows are left as workspace. */
static bool tabulate(dopt_gap_relaxation *relaxation, size_t count, size_t width, bool covering)
{
    if (!DOPT_RESERVE(relaxation->arena.run, relaxation->table, relaxation->table_room,
                      (count + 3) * width))
        return false;
    double *table = relaxation->table;
    for (size_t c = 0; c < width; c++)
        table[c] = covering && c ? -HUGE_VAL : 0;
    for (size_t k = 0; k < count; k++)
        extend(table + (k + 1) * width, table + k * width, width,
               (size_t)relaxation->sizes[relaxation->items[k]],
               covering ? -relaxation->profits[k] : relaxation->profits[k], covering);
    relaxation->work += (int64_t)(count * (width / 4 + 12));
    return dopt_run_tick(relaxation->arena.run, count * (width / 4 + 12));
}

/* Start a bound with the terms outside the knapsacks, and clear the results by job. `size` adds up
 * magnitudes, for the rounding margin. */
static double base_bound(dopt_gap_relaxation *relaxation, const double *multipliers, double *size)
{
    double bound = (double)relaxation->score;
    *size = fabs(bound);
    for (size_t k = 0; k < relaxation->open_count; k++) {
        size_t j = relaxation->open[k];
        bound += multipliers[j];
        *size += fabs(multipliers[j]);
        relaxation->takers[j] = relaxation->removal_costs[j] = 0;
    }
    return bound;
}

static double with_margin(dopt_gap_relaxation *relaxation, double bound, double size)
{
    size_t terms = relaxation->open_count + relaxation->problem->agents + 8;
    relaxation->margin = 3 * (double)terms * DBL_EPSILON * size;
    return relaxation->arena.run->status == DOPT_OK ? bound + relaxation->margin : HUGE_VAL;
}

/* Return the Lagrangian bound, and record which agents take each job. If an agent's items only just
 * overflow, it is cheaper to choose those to leave out, which is a covering knapsack. */
static double solve_knapsacks(dopt_gap_relaxation *relaxation, const double *multipliers)
{
    double size, bound = base_bound(relaxation, multipliers, &size);
    relaxation->pricings++;
    dopt_run_tick(relaxation->arena.run, relaxation->open_count * relaxation->problem->agents);
    for (size_t agent = 0; agent < relaxation->problem->agents; agent++) {
        int64_t weight, room = relaxation->widths[agent];
        double total;
        size_t count = list_items(relaxation, agent, multipliers, &weight, &total);
        bool covering = weight - room < room;
        size_t left = (size_t)dopt_max(covering ? weight - room : room, 0), width = left + 1;
        bool overflows = weight > room;
        if (overflows && !tabulate(relaxation, count, width, covering))
            return HUGE_VAL;
        size += total;
        bound +=
            overflows ? relaxation->table[count * width + left] + (covering ? total : 0) : total;
        for (size_t k = count; k--;) {
            bool used = overflows && relaxation->table[(k + 1) * width + left] !=
                                         relaxation->table[k * width + left];
            if (used)
                left -= (size_t)dopt_min(relaxation->sizes[relaxation->items[k]], (int64_t)left);
            if (!overflows || used != covering) {
                size_t j = relaxation->jobs[relaxation->items[k]];
                relaxation->takers[j]++;
                relaxation->taker[j] = (int64_t)agent;
            }
        }
    }
    return with_margin(relaxation, bound, size);
}

/* The subgradient method maximises, so it sees the bound with its sign turned. */
static double evaluate(void *context, const double *packed, double *slopes)
{
    dopt_gap_relaxation *relaxation = context;
    for (size_t k = 0; k < relaxation->open_count; k++)
        relaxation->trial[relaxation->open[k]] = packed[k];
    double bound = solve_knapsacks(relaxation, relaxation->trial);
    for (size_t k = 0; k < relaxation->open_count; k++)
        slopes[k] = relaxation->takers[relaxation->open[k]] - 1;
    return -bound;
}

/* Only the open jobs' multipliers take part, so that a step deep in the tree costs little. */
static double minimise(dopt_gap_relaxation *relaxation, double *multipliers, double cutoff,
                       dopt_step_rule rule)
{
    dopt_subgradient *method = &relaxation->subgradient;
    method->evaluate = evaluate, method->context = relaxation;
    method->count = relaxation->open_count;
    for (size_t k = 0; k < method->count; k++)
        relaxation->packed[k] = multipliers[relaxation->open[k]];
    double bound = -dopt_subgradient_ascend(method, relaxation->packed, -cutoff, rule);
    for (size_t k = 0; k < method->count; k++)
        multipliers[relaxation->open[k]] = relaxation->packed[k];
    return bound;
}

double dopt_gap_bound(dopt_gap_relaxation *relaxation, double *multipliers, double cutoff,
                      int steps)
{
    double spread = relaxation->spread, overshoot = 0.01 * spread;
    return minimise(relaxation, multipliers, cutoff,
                    (dopt_step_rule){steps, 4, spread + overshoot, 1e-6 * spread, overshoot});
}

double dopt_gap_root_bound(dopt_gap_relaxation *relaxation, double *multipliers)
{
    const dopt_generalized *problem = relaxation->problem;
    size_t n = problem->jobs;
    /* Start at each job's second best gain, so that only its best agent wants it. */
    for (size_t j = 0; j < n; j++) {
        double best = -HUGE_VAL, second = -HUGE_VAL;
        for (size_t cell = j; cell < problem->agents * n; cell += n) {
            double gain = problem->allowed[cell] ? (double)problem->gain[cell] : -HUGE_VAL;
            second = dopt_fmax(second, dopt_fmin(best, gain));
            best = dopt_fmax(best, gain);
        }
        multipliers[j] = second > -HUGE_VAL ? second
                         : best > -HUGE_VAL ? best - relaxation->spread
                                            : 0;
    }
    double cutoff = (double)relaxation->worst - 1 - 1e-15 * fabs((double)relaxation->worst);
    dopt_step_rule rule = {400 + 2 * (int)dopt_min((int64_t)n, 500), 12,
                           relaxation->spread * (double)n / 20, 1e-6 * relaxation->spread,
                           HUGE_VAL};
    return minimise(relaxation, multipliers, cutoff, rule);
}

/* Return the value of the agent's knapsack. Forcing a job on an agent also takes it from the
 * others, so its reduced cost has two parts. This adds to `removal_costs` what the agent loses
 * without each job, and sets its row of `reduced_costs` to what it loses with the job, less
 * that. */
static double agent_reduced_costs(dopt_gap_relaxation *relaxation, size_t agent,
                                  const double *multipliers, double *size)
{
    size_t n = relaxation->problem->jobs, first = agent * n,
           width = (size_t)relaxation->widths[agent] + 1;
    int64_t weight;
    double total, *reduced_costs = relaxation->reduced_costs + first;
    size_t count = list_items(relaxation, agent, multipliers, &weight, &total);
    if (!tabulate(relaxation, count, width, false))
        return 0;
    double *all = relaxation->table + count * width, value = all[width - 1];
    *size += total;
    for (size_t k = 0; k < relaxation->open_count; k++)
        reduced_costs[relaxation->open[k]] = HUGE_VAL;
    for (size_t k = first; k < first + relaxation->counts[agent]; k++) {
        double profit = relaxation->gains[k] - multipliers[relaxation->jobs[k]];
        reduced_costs[relaxation->jobs[k]] =
            value - profit * (1 - 1e-15) - all[width - 1 - (size_t)relaxation->sizes[k]];
    }
    /* Go backwards with a table of the later items. Joined to the table of the earlier ones, it
     * gives the optimum without each item. */
    double *later = memset(all + width, 0, width * sizeof *all), *spare = later + width;
    for (size_t k = count; k--;) {
        size_t j = relaxation->jobs[relaxation->items[k]],
               item = (size_t)relaxation->sizes[relaxation->items[k]];
        const double *earlier = relaxation->table + k * width;
        double without = join(earlier, later, width);
        double with = without < value - 1e-9 * total
                          ? value
                          : relaxation->profits[k] + join(earlier, later, width - item);
        relaxation->removal_costs[j] += value - without;
        reduced_costs[j] = without - with;
        extend(spare, later, width, item, relaxation->profits[k], false);
        double *swap = later;
        later = spare, spare = swap;
    }
    relaxation->work += (int64_t)(count * (width + 30) + relaxation->open_count);
    return value;
}

double dopt_gap_reduced_costs(dopt_gap_relaxation *relaxation, const double *multipliers)
{
    size_t m = relaxation->problem->agents, n = relaxation->problem->jobs;
    double size, bound = base_bound(relaxation, multipliers, &size);
    for (size_t agent = 0; agent < m; agent++)
        bound += agent_reduced_costs(relaxation, agent, multipliers, &size);
    for (size_t agent = 0; agent < m; agent++)
        for (size_t k = 0; k < relaxation->open_count; k++)
            relaxation->reduced_costs[agent * n + relaxation->open[k]] +=
                relaxation->removal_costs[relaxation->open[k]];
    return with_margin(relaxation, bound, size);
}

bool dopt_gap_relaxation_audit(const dopt_gap_relaxation *relaxation)
{
    const dopt_generalized *problem = relaxation->problem;
    int64_t score = 0;
    for (size_t agent = 0; agent < problem->agents; agent++) {
        int64_t room = problem->capacity[agent];
        for (size_t j = 0, cell = agent * problem->jobs; j < problem->jobs; j++, cell++) {
            bool assigned = relaxation->owner[j] == (int64_t)agent;
            if ((assigned || relaxation->allowed[cell]) && !problem->allowed[cell])
                return false;
            if (assigned)
                room -= problem->weight[cell], score += problem->gain[cell];
        }
        if (room < 0 || room != relaxation->room[agent])
            return false;
    }
    return score == relaxation->score;
}
