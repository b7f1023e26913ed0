#include "knapsack/multidim/enumeration.h"

#include <float.h>
#include <string.h>

#include "base/arithmetic.h"

#define TABLED 6
#define SIDES 16 /* inequalities; any more are left to the exact check */
#define BUCKETS 64
#define BUCKET_WIDTH 32
#define BUDGET (1 << 24) /* the gap, in the units of the losses */
#define MOST_WAYS 20000  /* to move the columns, by estimate; beyond that, branching is quicker */

typedef struct {
    dopt_enumeration *game;
    size_t tabled, sides;
    int32_t loss[DOPT_ENUMERATION_COLUMNS + 1];
    int16_t room[SIDES], step[DOPT_ENUMERATION_COLUMNS][SIDES];
    uint64_t fitting[SIDES][BUCKETS + 1]; /* by room / BUCKET_WIDTH */
} board;

static double gap_of(const dopt_lp *lp, double cutoff)
{
    return (lp->bound - cutoff) * (1 + DOPT_MARGIN) + 1e-80;
}

static double preferred(const dopt_lp *lp, size_t position)
{
    return lp->reduced[position] > 0 ? lp->upper[position] : lp->lower[position];
}

bool dopt_enumeration_suits(dopt_enumeration *game, const dopt_simplex *simplex, const dopt_lp *lp,
                            double cutoff)
{
    /* Below that size, the number of items is exact as a double. */
    if (simplex->program->groups || simplex->rows + 2 > SIDES || simplex->row_size > 0x1p50)
        return false;
    double ways = 1, per_loss = 1 / gap_of(lp, cutoff);
    game->columns = 0;
    for (uint32_t j = 0; j < lp->columns.count; j++) {
        size_t i = simplex->width + j;
        double range = lp->upper[i] - lp->lower[i];
        double left = dopt_fmax(1 - fabs(lp->reduced[i]) * per_loss, 0);
        ways *= 1 + range * left * left * left;
        if (range > 1 || ways > MOST_WAYS || game->columns == DOPT_ENUMERATION_COLUMNS)
            return false;
        game->column[game->columns] = j;
        game->columns += range > 0;
    }
    return true;
}

/* By counting the lesser keys, which makes vector code. */
static void sort_columns(board *state, const double *reduced, double gap)
{
    dopt_enumeration *game = state->game;
    int32_t keys[DOPT_ENUMERATION_COLUMNS], count = (int32_t)game->columns;
    uint32_t unsorted[DOPT_ENUMERATION_COLUMNS];
    for (int32_t k = 0; k < count; k++) {
        double loss = fabs(reduced[unsorted[k] = game->column[k]]) * (BUDGET / gap);
        keys[k] = (int32_t)dopt_fmin(loss, BUDGET + 1) * DOPT_ENUMERATION_COLUMNS + k;
    }
    for (int32_t k = 0; k < count; k++) {
        int32_t place = 0;
        for (int32_t other = 0; other < count; other++)
            place += keys[other] < keys[k];
        game->column[place] = unsorted[k];
        state->loss[place] = keys[k] / DOPT_ENUMERATION_COLUMNS;
    }
    state->loss[count] = INT32_MAX;
}

static int32_t rounded_down(double number)
{
    return (int32_t)(number + 0x1p15) - (1 << 15);
}

/* What moving each free column adds to a row. */
typedef struct {
    double change[DOPT_ENUMERATION_COLUMNS];
    double total, size, tabled_size; /* the sums of those, and of their magnitudes */
} changes;

/* Add the inequality sign * (the changes made) <= room, unless it always holds. */
static void add_side(board *state, const changes *row, double sign, double room)
{
    if (state->sides == SIDES || room >= (row->size + sign * row->total) / 2)
        return;
    double scale = dopt_fmin((BUCKETS * BUCKET_WIDTH - 2 * TABLED) / (row->tabled_size + 1e-99),
                             16000 / (row->size + 1e-99));
    size_t side = state->sides++, count = 1;
    for (size_t k = 0; k < state->game->columns; k++)
        state->step[k][side] = (int16_t)rounded_down(row->change[k] * (sign * scale));
    int32_t sums[1 << TABLED] = {0}, least = 0;
    for (size_t k = 0; k < state->tabled; k++, count *= 2) {
        for (size_t c = 0; c < count; c++)
            sums[count + c] = sums[c] + state->step[k][side];
        least += state->step[k][side] < 0 ? state->step[k][side] : 0;
    }
    uint64_t *fitting = memset(state->fitting[side], 0, sizeof *state->fitting), so_far = 0;
    for (size_t c = 0; c < count; c++)
        fitting[(uint32_t)(sums[c] - least) / BUCKET_WIDTH + 1] |= UINT64_C(1) << c;
    for (size_t bucket = 1; bucket <= BUCKETS; bucket++)
        fitting[bucket] = so_far |= fitting[bucket];
    state->room[side] =
        (int16_t)(rounded_down(dopt_fmax(room * scale, -16200) + 0.01) - least + BUCKET_WIDTH);
}

/* The costs, then the rows from the last, which may count the items: those rule out most. */
static void add_rows(board *state, const dopt_simplex *simplex, const dopt_lp *lp, double cutoff)
{
    const dopt_enumeration *game = state->game;
    size_t width = simplex->width;
    double *values = simplex->ratios, signs[DOPT_ENUMERATION_COLUMNS];
    double rounding = 4 * DBL_EPSILON * (double)(simplex->program->variables + 8);
    for (size_t j = 0; j < lp->columns.stride; j++)
        values[j] = preferred(lp, width + j);
    for (size_t k = 0; k < game->columns; k++)
        signs[k] = lp->reduced[width + game->column[k]] > 0 ? -1 : 1;
    for (size_t index = simplex->rows + 1; index--;) {
        const double *entries = lp->columns.matrix + index * lp->columns.stride;
        double sum = 0;
        changes row;
        row.total = row.size = row.tabled_size = 0;
        for (size_t j = 0; j < lp->columns.count; j++)
            sum += entries[j] * values[j];
        for (size_t k = 0; k < game->columns; k++) {
            row.total += row.change[k] = signs[k] * entries[game->column[k]];
            row.size += fabs(row.change[k]);
        }
        for (size_t k = 0; k < state->tabled; k++)
            row.tabled_size += fabs(row.change[k]);
        if (index == simplex->rows) {
            add_side(state, &row, -1,
                     lp->fixed_cost + sum - cutoff + rounding * simplex->cost_size);
            continue;
        }
        double slack = lp->rhs[index] - sum, error = rounding * simplex->row_size;
        add_side(state, &row, 1, slack - lp->lower[index] + error);
        add_side(state, &row, -1, lp->upper[index] - slack + error);
    }
}

/* The combinations of the tabled columns that fit eight of the sides. */
static inline uint64_t fitting_in(const board *state, const uint16_t *buckets, size_t first)
{
    uint64_t fitting = UINT64_MAX;
    for (size_t side = first; side < first + 8; side++)
        fitting &= state->fitting[side][buckets[side]];
    return fitting;
}

static inline void complete(const board *state, const int16_t *room, uint64_t moves)
{
    dopt_enumeration *game = state->game;
    uint16_t buckets[SIDES];
#pragma GCC unroll 2 /* unrolled any further, it does not become vector code */
    for (size_t side = 0; side < SIDES; side++) {
        int16_t left = room[side] < 0 ? 0 : room[side];
        left = left > BUCKETS * BUCKET_WIDTH ? BUCKETS * BUCKET_WIDTH : left;
        buckets[side] = (uint16_t)left / BUCKET_WIDTH;
    }
    uint64_t fitting = fitting_in(state, buckets, 0);
    if (fitting && state->sides > 8)
        fitting &= fitting_in(state, buckets, 8);
    for (; fitting && game->candidates < DOPT_ENUMERATION_CANDIDATES; fitting &= fitting - 1)
        game->moves[game->candidates++] = moves | dopt_lowest_bit(fitting);
}

/* Every way to move more columns, from `first` on. */
static void move_on(const board *state, const int16_t *room, size_t first, int32_t budget,
                    uint64_t moves)
{
    for (size_t k = first; state->loss[k] <= budget; k++) {
        int16_t left[SIDES];
        for (size_t side = 0; side < SIDES; side++)
            left[side] = (int16_t)(room[side] - state->step[k][side]);
        complete(state, left, moves | UINT64_C(1) << k);
        if (state->loss[k + 1] <= budget - state->loss[k])
            move_on(state, left, k + 1, budget - state->loss[k], moves | UINT64_C(1) << k);
    }
}

bool dopt_enumeration_run(dopt_enumeration *game, const dopt_simplex *simplex, const dopt_lp *lp,
                          double cutoff)
{
    board state;
    state.game = game;
    state.tabled = game->columns < TABLED ? game->columns : TABLED;
    state.sides = game->candidates = 0;
    memset(state.room, 0, sizeof state.room);
    memset(state.step, 0, game->columns * sizeof *state.step);
    sort_columns(&state, lp->reduced + simplex->width, gap_of(lp, cutoff));
    add_rows(&state, simplex, lp, cutoff);
    /* The unused sides keep a room of 0. */
    for (size_t side = state.sides; side < SIDES; side++)
        state.fitting[side][0] = UINT64_MAX >> (64 - (1 << state.tabled));
    complete(&state, state.room, 0);
    move_on(&state, state.room, state.tabled, BUDGET, 0);
    return game->candidates < DOPT_ENUMERATION_CANDIDATES;
}

void dopt_enumeration_write(const dopt_enumeration *game, const dopt_simplex *simplex,
                            const dopt_lp *lp, size_t candidate, int64_t *x)
{
    for (size_t j = 0; j < lp->columns.count; j++)
        x[lp->columns.variable[j]] = (int64_t)preferred(lp, simplex->width + j);
    for (uint64_t moves = game->moves[candidate]; moves; moves &= moves - 1) {
        size_t j = game->column[dopt_lowest_bit(moves)];
        x[lp->columns.variable[j]] += lp->reduced[simplex->width + j] > 0 ? -1 : 1;
    }
}
