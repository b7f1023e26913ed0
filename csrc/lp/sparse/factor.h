/* The LU factorisation of a sparse basis, with Forrest and Tomlin's update (1972).
 *
 * Variable j below the number of columns is that column, and the slacks follow. Each pivot has a
 * slot, and L and U are triangular in the order of the slots, of which the basic slacks have the
 * first. An update deletes nothing: it gives the entering variable a new slot at the end, and
 * retires the leaving one's by setting its reciprocal to zero. So updates are cheap to undo, which
 * strong branching needs.
 *
 * The solves are hypersparse (Hall and McKinnon, 2005). A bit set marks the slots that may be
 * nonzero, so they visit only those, in order and without a search. */
#ifndef DOPT_LP_SPARSE_FACTOR_H
#define DOPT_LP_SPARSE_FACTOR_H

#include "lp/sparse/elimination.h"
#include "lp/sparse/linear.h"

/* FTRAN solves for two right-hand sides at once, which costs little more than one. */
typedef struct {
    double first, second;
} dopt_pair;

typedef struct {
    dopt_pair values;
    uint32_t variable;
} dopt_component;

/* Names a state of the factorisation, to which later updates can be undone. */
typedef struct {
    size_t slots;
    int64_t serial;
} dopt_factor_version;

typedef struct {
    uint32_t retired;  /* the leaving variable's slot */
    double reciprocal; /* what that slot had */
    int64_t serial;
} dopt_update;

typedef struct {
    dopt_run *run;
    const dopt_linear *linear;
    size_t slacks, rows, slots, slot_room; /* the slots from `rows` on are those of updates */
    size_t first_lower;                    /* the columns of L before this slot are empty */
    size_t used_slots;                     /* the most since the build */
    uint32_t *variables, *positions;       /* by slot; a position is an index into the basis */
    uint32_t *slot_rows, *row_slots, *variable_slots;
    double *reciprocals;
    /* The terms off the diagonals, by slot. An update's row eta is a line of `lower_rows`. The rows
     * of U in the slacks' slots are not stored, because they are the program's own. The
     * lines lie in order and without gaps, except in `upper_rows` after an update. */
    dopt_lines lower, lower_rows, upper, upper_rows;
    dopt_update *updates;
    int64_t serial, build_serial; /* each build and update draws a new number */
    size_t update_terms, build_work;
    int64_t work; /* the caller collects this */

    /* The right-hand sides of FTRAN and BTRAN by slot, and their marks. A solve leaves all zero. */
    dopt_pair *column;
    double *row;
    uint64_t *marks;
    /* What the next update needs: the last column before U, and the last row after it. */
    dopt_term *spike, *eta;
    size_t spike_count, eta_count;
    uint32_t *outer_counts;  /* by column of the kernel: its terms in the slacks' rows */
    dopt_elimination kernel; /* the basis without its slacks and their rows */
} dopt_factor;

/* Make room for up to `rows` rows. The arrays belong to the arena. */
void dopt_factor_init(dopt_factor *factor, dopt_arena *arena, const dopt_linear *linear,
                      size_t rows);
void dopt_factor_release(dopt_factor *factor);

/* Factorise a basis, and reorder it. If it is singular, slacks replace the dependent columns.
 * After a failure there must be no solve. */
bool dopt_factor_build(dopt_factor *factor, uint32_t *basis, size_t rows);

static inline void dopt_factor_mark(uint64_t *marks, size_t slot)
{
    marks[slot / 64] |= UINT64_C(1) << slot % 64;
}

/* The entry of a row in the right-hand sides of the next FTRAN, for the caller to add to. */
static inline dopt_pair *dopt_factor_entry(dopt_factor *factor, size_t row)
{
    dopt_factor_mark(factor->marks, factor->row_slots[row]);
    return &factor->column[factor->row_slots[row]];
}

/* Add a multiple of a variable's column to the first right-hand side. */
void dopt_factor_add_column(dopt_factor *factor, size_t variable, double times);

/* Multiply the right-hand sides by the inverse. Lists the basic variables whose first value is more
 * than `negligible`, and returns their number. `result` needs room for one more than the rows. */
size_t dopt_factor_ftran(dopt_factor *factor, dopt_component *result, double negligible,
                         bool for_update);

/* Set a basic variable's entry in the right-hand side of the next BTRAN. */
static inline void dopt_factor_set_cost(dopt_factor *factor, size_t variable, double cost)
{
    dopt_factor_mark(factor->marks, factor->variable_slots[variable]);
    factor->row[factor->variable_slots[variable]] = cost;
}

/* Multiply that row vector by the inverse, and list the result by row in the same way. */
size_t dopt_factor_btran(dopt_factor *factor, dopt_term *result, double negligible);

/* Exchange two variables, here and in `basis`. The last BTRAN must have been of the leaving one's
 * unit vector, and the last FTRAN for an update of the entering one's column, with this pivot. */
bool dopt_factor_update(dopt_factor *factor, uint32_t *basis, size_t leaving, size_t entering,
                        double pivot);

static inline size_t dopt_factor_updates(const dopt_factor *factor)
{
    return factor->slots - factor->rows;
}

static inline bool dopt_factor_is_full(const dopt_factor *factor)
{
    return factor->slots == factor->slot_room;
}

/* Whether building it afresh would now save time, if that brings so much other work with it. */
bool dopt_factor_is_stale(const dopt_factor *factor, size_t other_work);

dopt_factor_version dopt_factor_current(const dopt_factor *factor);
/* Undo the updates since a version. Returns false if that is no longer possible. */
bool dopt_factor_revert(dopt_factor *factor, dopt_factor_version version);

/* Whether the slots hold this basis, the factors are triangular, and the workspace is clear. */
bool dopt_factor_audit(const dopt_factor *factor, const uint32_t *basis);

#endif
