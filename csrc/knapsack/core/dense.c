/* Bellman's recursion on a dense table. Where the states lie close together, a table with a cell
 * for every weight takes a batch of steps far faster than merging does. A cell is a double that
 * holds a value and, in its low bits, the steps of the batch that led to it; so one addition and
 * one maximum make a step. Only the table's ends are pruned until it is turned back into states. */
#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/simd.h"
#include "knapsack/core/core.h"

/* Values within REACH of the first state's, and BATCH bits, fill a double's 53. */
#define BATCH DOPT_DENSE_STEPS
#define UNIT 0x1p24
#define REACH (INT64_C(1) << 28)
_Static_assert(2 * REACH << BATCH <= INT64_C(1) << 53, "a cell must be exact");

#define MOST_CELLS_PER_STATE 40
#define MOST_CELLS (1 << 21)
#define CHUNK 1024
#define BLOCK 32

static void clear(double *cells, int64_t from, int64_t to)
{
    for (int64_t i = from; i < to; i++)
        cells[i] = -HUGE_VAL;
}

bool dopt_dense_open(dopt_core *core)
{
    dopt_dense_table *table = &core->table;
    dopt_run *run = core->run;
    if (core->state_count < table->least_states)
        return false;
    const dopt_state *first = core->states, *last = first + core->state_count - 1;
    int64_t span = last->excess - first->excess + 1;
    if (span > dopt_min(MOST_CELLS_PER_STATE * (int64_t)core->state_count, MOST_CELLS / 4) ||
        last->value - first->value >= REACH / 2)
        return false;
    size_t size = 4 * (size_t)span;
    if (size > table->size) {
        /* Near the memory limit, go on merging, which needs less. */
        if (size > (run->byte_limit - run->live_bytes) / (8 * sizeof *table->cells))
            return false;
        dopt_free(run, table->cells);
        table->cells = dopt_alloc(run, size + size / 8 + 1, sizeof *table->cells);
        table->size = table->cells ? size : 0;
        if (!table->cells)
            return false;
    }
    table->origins = (uint32_t *)(table->cells + table->size);
    table->low = ((int64_t)table->size - span) / 2;
    table->high = table->low + span;
    table->excess = first->excess - table->low;
    table->value = first->value - REACH;
    table->spread = last->value - first->value;
    clear(table->cells, table->low, table->high);
    for (const dopt_state *state = first; state <= last; state++) {
        table->cells[state->excess - table->excess] = (double)(state->value - table->value) * UNIT;
        table->origins[state->excess - first->excess] = (uint32_t)(state - first);
    }
    return true;
}

/* One step in place: cell[i + weight] = max(cell[i + weight], cell[i] + gain). The chunks go in
 * the order that reads each before it is written. */
DOPT_KERNEL bool step_cells_kernel(const dopt_dense_table *table, int64_t weight, double gain)
{
    double copy[CHUNK];
    for (int64_t left = table->high - table->low, count; left; left -= count) {
        count = dopt_min(left, CHUNK);
        double *source =
            table->cells + (weight > 0 ? table->low + left - count : table->high - left);
        const double *restrict from =
            dopt_abs(weight) < count ? memcpy(copy, source, (size_t)count * sizeof *copy) : source;
        double *restrict to = source + weight;
        for (int64_t i = 0; i < count; i++)
            to[i] = dopt_fmax(from[i] + gain, to[i]);
    }
    return true;
}
DOPT_DISPATCH(bool, step_cells, (const dopt_dense_table *table, int64_t weight, double gain),
              (table, weight, gain))

/* Drop the blocks at one end in which no cell can reach the target at this slope. */
DOPT_KERNEL bool trim_kernel(dopt_core *core, int side, double slope)
{
    dopt_dense_table *table = &core->table;
    double need = (double)(dopt_core_target(core) - table->value), rise[BLOCK];
    for (int i = 0; i < BLOCK; i++)
        rise[i] = slope * UNIT * i;
    while (table->high - table->low >= BLOCK) {
        int64_t start = side == DOPT_ADD ? table->low : table->high - BLOCK, alive = 0;
        int64_t excess = table->excess + start;
        if (side == DOPT_ADD ? excess + BLOCK > 1 : excess < 1)
            break;
        double cost = slope * (double)excess;
        double slack = core->order_error + DOPT_MARGIN * (fabs(need) + fabs(cost) + BLOCK * slope);
        double least = (need + cost - slack) * UNIT;
        for (int i = 0; i < BLOCK; i++)
            alive |= -(int64_t)(table->cells[start + i] >= least + rise[i]);
        if (alive)
            break;
        if (side == DOPT_ADD)
            table->low += BLOCK;
        else
            table->high -= BLOCK;
    }
    return true;
}
DOPT_DISPATCH(bool, trim, (dopt_core * core, int side, double slope), (core, side, slope))

bool dopt_dense_step(dopt_core *core, const dopt_state *change)
{
    dopt_dense_table *table = &core->table;
    int64_t weight = change->excess;
    if (dopt_abs(change->value) >= REACH - table->spread || weight < -table->low ||
        weight > (int64_t)table->size - table->high)
        return false;
    int64_t low = table->low + dopt_min(weight, 0), high = table->high + dopt_max(weight, 0);
    assert(0 <= low && low <= high && high <= (int64_t)table->size && table->steps < BATCH);
    clear(table->cells, low, table->low);
    clear(table->cells, table->high, high);
    step_cells(table, weight, (double)change->value * UNIT + (double)(1 << table->steps));
    table->low = low;
    table->high = high;
    table->spread += dopt_abs(change->value);
    table->changes[table->steps++] = *change;
    for (int side = DOPT_ADD; side <= DOPT_REMOVE; side++)
        trim(core, side, dopt_fmin(dopt_core_slope(core, side), (double)DOPT_SUM_LIMIT));
    return true;
}

/* The state that a cell stands for: one of those from before the batch, and the steps since. */
static dopt_state decode(const dopt_core *core, int64_t excess, int64_t cell)
{
    const dopt_dense_table *table = &core->table;
    dopt_state state = {.excess = excess, .value = table->value + (cell >> BATCH)};
    for (uint64_t taken = (uint64_t)cell % (1 << BATCH); taken; taken &= taken - 1) {
        const dopt_state *change = &table->changes[dopt_lowest_bit(taken)];
        excess -= change->excess;
        state.mask |= change->mask;
        state.cardinality += change->cardinality;
    }
    const dopt_state *origin = &core->states[table->origins[excess - core->states->excess]];
    assert(origin->excess == excess);
    state.mask |= origin->mask;
    state.cardinality += origin->cardinality;
    state.node = origin->node;
    return state;
}

dopt_state *dopt_dense_close(dopt_core *core)
{
    dopt_dense_table *table = &core->table;
    const double *cells = table->cells;
    size_t count = 0;
    double least = 0;
    table->steps = 0;
    if (!DOPT_RESERVE(core->run, core->merged, core->merged_capacity, core->state_count + 2))
        return NULL;
    for (int64_t i = table->low, high = table->high; i < high; i++) {
        if (cells[i] < least)
            continue;
        if (!DOPT_RESERVE(core->run, core->merged, core->merged_capacity, count + 3) ||
            !dopt_run_tick(core->run, 16))
            return NULL;
        int64_t cell = (int64_t)cells[i];
        least = (double)((cell >> BATCH) + 1) * UNIT;
        core->merged[count++] = decode(core, table->excess + i, cell);
    }
    return core->merged + count;
}
