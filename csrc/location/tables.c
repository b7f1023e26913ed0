#include "location/tables.h"

#include <assert.h>
#include <float.h>

#include "base/arithmetic.h"
#include "base/simd.h"
#include "base/sort.h"
#include "knapsack/stages/stages.h"

#define WIDEST_COVER 8192
/* Beyond this width, the search for one resource is faster than a table. */
#define WIDE 1000
#define WIDEST_EXACT 16384
#define COVER_BYTES (1 << 20)

bool dopt_tables_init(dopt_tables *tables, dopt_arena *arena, const dopt_location *problem)
{
    size_t options = (size_t)problem->starts[problem->stages], stages = problem->stages;
    *tables = (dopt_tables){.run = arena->run, .problem = problem};
    dopt_entry *entries = dopt_arena_take(arena, 2 * options, sizeof *entries);
    DOPT_TAKE(arena, tables->order, options);
    DOPT_TAKE(arena, tables->sizes, options);
    DOPT_TAKE(arena, tables->scratch, 3 * options + 2 * stages + 1);
    DOPT_TAKE(arena, tables->open, stages);
    DOPT_TAKE(arena, tables->blocks, problem->blocks);
    DOPT_TAKE(arena, tables->x, stages);
    DOPT_TAKE(arena, tables->needs, stages + 1);
    DOPT_TAKE(arena, tables->tried, stages + 1);
    DOPT_TAKE(arena, tables->reduced_costs, stages + 1);
    for (size_t stage = 0; !arena->failed && stage < stages; stage++) {
        size_t first = (size_t)problem->starts[stage],
               count = (size_t)problem->starts[stage + 1] - first;
        for (size_t k = 0; k < count; k++)
            entries[k] = (dopt_entry){-problem->weight[first + k], 0, (uint32_t)(first + k)};
        dopt_sort(NULL, entries, entries + count, count);
        for (size_t k = 0; k < count; k++)
            tables->order[first + k] = entries[k].item;
    }
    return !arena->failed;
}

/* Find a block's open stages, and the unit and width of its table. Each stage is left with its
 * lightest allowed option in `x`. Returns false if no choice can have the required weight. */
static bool lay_out_block(dopt_tables *tables, size_t index, const uint8_t *allowed)
{
    const dopt_location *problem = tables->problem;
    dopt_block *block = &tables->blocks[index];
    int64_t lightest = 0, range = 0, unit = 0, rounding = 0;
    block->first = tables->open_count;
    block->need = problem->low[index];
    block->needs_table = false;
    for (int64_t stage = problem->block_starts[index]; stage < problem->block_starts[index + 1];
         stage++) {
        int64_t count = 0, heaviest = 0, weight = 0;
        for (int64_t k = problem->starts[stage]; k < problem->starts[stage + 1]; k++) {
            uint32_t option = tables->order[k];
            if (!allowed[option])
                continue;
            weight = problem->weight[option];
            heaviest = count++ ? heaviest : weight;
            unit = unit == 1 ? 1 : dopt_gcd(unit, heaviest - weight);
            tables->x[stage] = option - problem->starts[stage];
        }
        if (count == 0)
            return false;
        if (count > 1)
            tables->open[tables->open_count++] = (uint32_t)stage;
        else
            block->need -= weight;
        lightest += weight, range += heaviest - weight;
    }
    block->end = tables->open_count;
    int64_t low = dopt_max(problem->low[index] - lightest, 0),
            high = problem->high[index] - lightest;
    if (low > range || high < low)
        return false;
    block->covering = high >= range;
    int64_t target = block->covering ? low : high,
            widest = block->covering ? WIDEST_COVER : WIDEST_EXACT;
    unit = dopt_max(unit, 1);
    unit *= target / unit / widest + 1;
    for (size_t k = block->first; k < block->end; k++) {
        int64_t first = problem->starts[tables->open[k]], most = 0;
        for (int64_t option = first; option < problem->starts[tables->open[k] + 1]; option++) {
            int64_t weight =
                problem->weight[option] - problem->weight[first + tables->x[tables->open[k]]];
            if (!allowed[option])
                continue;
            int64_t size = weight / unit + (block->covering && weight % unit);
            tables->sizes[option] = (size_t)dopt_min(size, 2 * widest);
            most = dopt_max(most, weight % unit);
        }
        rounding += most;
    }
    int64_t top = block->covering ? (low + unit - 1) / unit : high / unit;
    int64_t bottom = block->covering ? top : (dopt_max(low - rounding, 0) + unit - 1) / unit;
    block->width = (size_t)top + 1, block->slack = (size_t)(top - bottom);
    return bottom <= top;
}

bool dopt_tables_lay_out(dopt_tables *tables, const uint8_t *allowed)
{
    size_t offset = 0, widest = 0;
    tables->open_count = 0;
    for (size_t index = 0; index < tables->problem->blocks; index++) {
        dopt_block *block = &tables->blocks[index];
        if (!lay_out_block(tables, index, allowed))
            return false;
        block->offset = offset;
        offset += (block->end - block->first + 1) * block->width;
        widest = block->width > widest ? block->width : widest;
    }
    tables->spare = offset;
    assert(dopt_tables_audit(tables, allowed));
    return DOPT_RESERVE(tables->run, tables->table, tables->room, offset + 2 * widest);
}

/* The least cost of the open stages from k on, by the weight still needed. */
static double *row_of(const dopt_tables *tables, const dopt_block *block, size_t k)
{
    return tables->table + block->offset + (k - block->first) * block->width;
}

DOPT_KERNEL int relax_row_kernel(double *restrict to, const double *restrict from, size_t count,
                                 double cost)
{
    for (size_t c = 0; c < count; c++)
        to[c] = dopt_fmin(to[c], from[c] + cost);
    return 0;
}
DOPT_DISPATCH(int, relax_row,
              (double *restrict to, const double *restrict from, size_t count, double cost),
              (to, from, count, cost))

DOPT_KERNEL int cap_row_kernel(double *to, size_t count, double cost, bool outright)
{
    for (size_t c = 0; c < count; c++)
        to[c] = outright ? cost : dopt_fmin(to[c], cost);
    return 0;
}
DOPT_DISPATCH(int, cap_row, (double *to, size_t count, double cost, bool outright),
              (to, count, cost, outright))

static void fill_block(dopt_tables *tables, const dopt_block *block, const double *costs)
{
    const dopt_location *problem = tables->problem;
    size_t width = block->width, used = 0;
    cap_row(row_of(tables, block, block->end), width, HUGE_VAL, true);
    cap_row(row_of(tables, block, block->end), block->slack + 1, 0, true);
    for (size_t k = block->end; k-- > block->first;) {
        double *row = row_of(tables, block, k), cheapest = HUGE_VAL;
        cap_row(row, width, HUGE_VAL, true);
        size_t capped = width;
        for (int64_t i = problem->starts[tables->open[k]]; i < problem->starts[tables->open[k] + 1];
             i++) {
            double cost = costs[tables->order[i]];
            size_t size = tables->sizes[tables->order[i]];
            /* In a covering block, an option is dominated unless it is cheaper than every heavier
             * one. */
            if (!(cost < cheapest))
                continue;
            if (size < width)
                relax_row(row + size, row + width, width - size, cost);
            if (block->covering)
                cap_row(row, capped = size < capped ? size : capped, row[width] + (cheapest = cost),
                        false);
            used++;
        }
    }
    dopt_run_tick(tables->run, used * (width / 4 + 8));
}

/* What is needed after an option, or SIZE_MAX if it is too heavy. */
static size_t need_after(const dopt_tables *tables, const dopt_block *block, size_t need,
                         size_t option)
{
    size_t size = tables->sizes[option];
    return size <= need ? need - size : block->covering ? 0 : SIZE_MAX;
}

/* The least cost from open stage k on, if it takes this option. */
static double cost_through(const dopt_tables *tables, const dopt_block *block, const double *costs,
                           size_t k, size_t need, size_t option)
{
    size_t rest = need_after(tables, block, need, option);
    return costs[option] == HUGE_VAL || rest == SIZE_MAX
               ? HUGE_VAL
               : costs[option] + row_of(tables, block, k + 1)[rest];
}

/* Solve a covering block with the multiple-choice knapsack solver instead of a table. That keeps
 * the weights exact but rounds the costs. Returns how far its bound lies below the plan found, or
 * HUGE_VAL if there is no plan. */
static double solve_covering(dopt_tables *tables, dopt_block *block, const double *costs)
{
    const dopt_location *problem = tables->problem;
    size_t count = block->end - block->first, used = 0;
    int64_t *starts = tables->scratch, *x = starts + count + 1, *options = x + count;
    int64_t *values = options + problem->starts[problem->stages],
            *weights = values + problem->starts[problem->stages];
    double size = DBL_MIN * 0x1p50;
    for (size_t k = 0; k < count; k++) {
        double cheapest = HUGE_VAL;
        starts[k] = (int64_t)used;
        for (int64_t i = problem->starts[tables->open[block->first + k]];
             i < problem->starts[tables->open[block->first + k] + 1]; i++)
            if (costs[tables->order[i]] < cheapest)
                cheapest = costs[options[used++] = tables->order[i]];
        if (cheapest == HUGE_VAL)
            return HUGE_VAL;
        size += costs[options[starts[k]]] - cheapest;
    }
    starts[count] = (int64_t)used;
    double unit = size * 0x1p-40;
    for (size_t k = 0; k < count; k++)
        for (int64_t i = starts[k]; i < starts[k + 1]; i++) {
            values[i] = -(int64_t)((costs[options[i]] - costs[options[starts[k + 1] - 1]]) / unit);
            weights[i] = problem->weight[options[i]];
        }
    dopt_stages stages = {count, starts, values, weights, NULL, block->need, DOPT_SUM_LIMIT};
    dopt_stages_counters counters = {0};
    dopt_search cover = dopt_search_blank();
    dopt_run part = dopt_run_fork(tables->run, &cover);
    cover.plan = x, cover.length = count;
    cover.gaps.negligible = 1 << 16;
    /* A memory limit serves as a limit on its work. If it is reached, the table takes over. */
    size_t allowance = dopt_run_bytes(&part) + COVER_BYTES + 256 * used;
    part.byte_limit = allowance < part.byte_limit ? allowance : part.byte_limit;
    dopt_stages_solve(&part, &stages, &counters);
    block->needs_table = part.status == DOPT_MEMORY_LIMIT;
    part.status = block->needs_table ? tables->run->status : part.status;
    dopt_run_join(tables->run, &part);
    if (cover.incumbent == DOPT_NO_SCORE)
        return HUGE_VAL;
    for (size_t k = 0; k < count; k++)
        tables->x[tables->open[block->first + k]] =
            options[starts[k] + x[k]] - problem->starts[tables->open[block->first + k]];
    return unit * ((double)(cover.bound - cover.incumbent) + (double)count + 1);
}

double dopt_tables_solve(dopt_tables *tables, const double *costs, bool tabulate)
{
    const dopt_location *problem = tables->problem;
    double total = 0;
    for (size_t index = 0; index < problem->blocks; index++) {
        dopt_block *block = &tables->blocks[index];
        size_t need = block->width - 1;
        if (!tabulate && block->covering && block->width > WIDE && !block->needs_table) {
            double shortfall = solve_covering(tables, block, costs);
            if (!block->needs_table && (total -= shortfall) == -HUGE_VAL)
                return HUGE_VAL;
            if (!block->needs_table)
                continue;
        }
        fill_block(tables, block, costs);
        if (!(row_of(tables, block, block->first)[need] < HUGE_VAL))
            return HUGE_VAL;
        for (size_t k = block->first; k < block->end; k++) {
            size_t stage = tables->open[k], first = (size_t)problem->starts[stage], best = first;
            double least = HUGE_VAL;
            for (size_t option = first; option < (size_t)problem->starts[stage + 1]; option++) {
                double cost = cost_through(tables, block, costs, k, need, option);
                if (cost < least)
                    least = cost, best = option;
            }
            tables->x[stage] = (int64_t)(best - first);
            need = need_after(tables, block, need, best);
        }
    }
    tables->size = 0;
    for (size_t stage = 0; stage < problem->stages; stage++) {
        total += costs[problem->starts[stage] + tables->x[stage]];
        tables->size += fabs(costs[problem->starts[stage] + tables->x[stage]]);
    }
    return total;
}

DOPT_KERNEL double least_sum_kernel(const double *first, const double *second, size_t count)
{
    double lanes[16], least = HUGE_VAL;
    size_t c = 0;
    for (size_t k = 0; k < 16; k++)
        lanes[k] = HUGE_VAL;
    for (; c + 16 <= count; c += 16)
        for (size_t k = 0; k < 16; k++)
            lanes[k] = dopt_fmin(lanes[k], first[c + k] + second[c + k]);
    for (; c < count; c++)
        least = dopt_fmin(least, first[c] + second[c]);
    for (size_t k = 0; k < 16; k++)
        least = dopt_fmin(least, lanes[k]);
    return least;
}
DOPT_DISPATCH(double, least_sum, (const double *first, const double *second, size_t count),
              (first, second, count))

/* A forward pass: `before` holds the least cost of the earlier stages by the weight still needed.
 * Joined to the table of the later stages, it gives the optimum with each option. */
void dopt_tables_reduced_costs(dopt_tables *tables, const double *costs, double *reduced_costs)
{
    const dopt_location *problem = tables->problem;
    for (size_t index = 0; index < problem->blocks; index++) {
        const dopt_block *block = &tables->blocks[index];
        size_t width = block->width;
        double *before = tables->table + tables->spare, *after = before + width;
        double optimum = row_of(tables, block, block->first)[width - 1];
        cap_row(before, width, HUGE_VAL, true);
        before[width - 1] = 0;
        for (size_t k = block->first; k < block->end; k++) {
            const double *later = row_of(tables, block, k + 1);
            double covered = HUGE_VAL; /* the least cost of needing less than `scanned` */
            size_t scanned = 0;
            cap_row(after, width, HUGE_VAL, true);
            for (int64_t i = problem->starts[tables->open[k] + 1];
                 i-- > problem->starts[tables->open[k]];) {
                size_t option = tables->order[i];
                size_t size = tables->sizes[option] < width ? tables->sizes[option] : width;
                reduced_costs[option] = HUGE_VAL;
                if (costs[option] == HUGE_VAL)
                    continue;
                for (; block->covering && scanned < size; scanned++)
                    covered = dopt_fmin(covered, before[scanned]);
                double least =
                    dopt_fmin(least_sum(before + size, later, width - size), covered + later[0]);
                reduced_costs[option] = least + costs[option] - optimum;
                relax_row(after, before + size, width - size, costs[option]);
                after[0] = dopt_fmin(after[0], covered + costs[option]);
                dopt_run_tick(tables->run, width / 2 + 8);
            }
            double *swap = before;
            before = after, after = swap;
        }
    }
}

static const dopt_block *block_of(const dopt_tables *tables, size_t k)
{
    const dopt_block *block = tables->blocks;
    while (k >= block->end)
        block++;
    return block;
}

bool dopt_tables_list(dopt_tables *tables, const double *costs, double gap, int64_t most,
                      void (*visit)(void *context), void *context)
{
    const dopt_location *problem = tables->problem;
    size_t k = 0;
    tables->reduced_costs[0] = 0, tables->tried[0] = 0;
    for (;;) {
        if (k == tables->open_count) {
            if (most-- == 0 || !dopt_run_tick(tables->run, 8 * k + 8))
                return false;
            if (visit)
                visit(context);
        } else if ((int64_t)tables->tried[k] <
                   problem->starts[tables->open[k] + 1] - problem->starts[tables->open[k]]) {
            const dopt_block *block = block_of(tables, k);
            size_t stage = tables->open[k],
                   need = k == block->first ? block->width - 1 : tables->needs[k];
            size_t option = (size_t)problem->starts[stage] + tables->tried[k]++;
            double cost = cost_through(tables, block, costs, k, need, option);
            double reduced = tables->reduced_costs[k] + (cost - row_of(tables, block, k)[need]);
            if (cost < HUGE_VAL && reduced <= gap) {
                tables->x[stage] = (int64_t)option - problem->starts[stage];
                tables->needs[++k] = need_after(tables, block, need, option);
                tables->reduced_costs[k] = reduced, tables->tried[k] = 0;
            }
            continue;
        }
        if (k-- == 0)
            return true;
    }
}

bool dopt_tables_audit(const dopt_tables *tables, const uint8_t *allowed)
{
    const dopt_location *problem = tables->problem;
    size_t k = 0, offset = 0;
    for (size_t index = 0; index < problem->blocks; index++) {
        const dopt_block *block = &tables->blocks[index];
        if (block->first != k || block->offset != offset || block->slack >= block->width)
            return false;
        for (int64_t stage = problem->block_starts[index]; stage < problem->block_starts[index + 1];
             stage++) {
            size_t count = 0;
            for (int64_t o = problem->starts[stage]; o < problem->starts[stage + 1]; o++)
                count += allowed[o] != 0;
            if (!allowed[problem->starts[stage] + tables->x[stage]] ||
                (count > 1 && tables->open[k++] != stage))
                return false;
        }
        if (block->end != k)
            return false;
        offset += (block->end - block->first + 1) * block->width;
    }
    return k == tables->open_count && offset == tables->spare;
}
