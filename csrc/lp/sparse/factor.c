/* Building the factorisation of a basis. The slacks need no elimination, so only the kernel, which
 * is the rest, goes through it. */
#include "lp/sparse/factor.h"

#include "base/arithmetic.h"

#define MOST_UPDATES 250

void dopt_factor_init(dopt_factor *factor, dopt_arena *arena, const dopt_linear *linear,
                      size_t rows)
{
    size_t updates = (size_t)dopt_min(64 + (int64_t)rows / 2, MOST_UPDATES), room = rows + updates;
    *factor = (dopt_factor){.run = arena->run, .linear = linear};
    DOPT_TAKE(arena, factor->variables, room);
    DOPT_TAKE(arena, factor->positions, room);
    DOPT_TAKE(arena, factor->slot_rows, room);
    DOPT_TAKE(arena, factor->row_slots, rows);
    DOPT_TAKE(arena, factor->variable_slots, linear->count + rows);
    DOPT_TAKE(arena, factor->reciprocals, room);
    DOPT_TAKE(arena, factor->lower.lines, rows);
    DOPT_TAKE(arena, factor->lower_rows.lines, room);
    DOPT_TAKE(arena, factor->upper.lines, room);
    DOPT_TAKE(arena, factor->upper_rows.lines, room);
    DOPT_TAKE(arena, factor->updates, updates);
    DOPT_TAKE(arena, factor->column, room);
    DOPT_TAKE(arena, factor->row, room);
    DOPT_TAKE(arena, factor->marks, room / 64 + 1);
    DOPT_TAKE(arena, factor->outer_counts, rows);
    DOPT_TAKE(arena, factor->spike, rows + 1);
    DOPT_TAKE(arena, factor->eta, rows + 1);
    dopt_elimination_init(&factor->kernel, arena, rows);
    factor->slot_room = updates;
    for (size_t j = 0; !arena->failed && j < linear->count + rows; j++)
        factor->variable_slots[j] = DOPT_NO_SLOT;
}

void dopt_factor_release(dopt_factor *factor)
{
    dopt_free(factor->run, factor->lower.terms);
    dopt_free(factor->run, factor->lower_rows.terms);
    dopt_free(factor->run, factor->upper.terms);
    dopt_free(factor->run, factor->upper_rows.terms);
    dopt_elimination_release(&factor->kernel);
}

/* Move the slacks to the front of the basis, and give them their slots. For now, row k and column k
 * of the kernel have the slot `slacks + k`. */
static void place_slacks(dopt_factor *factor, uint32_t *basis)
{
    size_t n = factor->linear->count, rows = factor->rows;
    uint32_t slacks = 0;
    memset(factor->row_slots, 0xff, rows * sizeof *factor->row_slots);
    for (size_t i = 0; i < rows; i++) {
        uint32_t variable = basis[i];
        if (variable < n)
            continue;
        basis[i] = basis[slacks];
        basis[slacks] = factor->variables[slacks] = variable;
        factor->reciprocals[slacks] = 1;
        factor->row_slots[variable - n] = slacks++;
    }
    factor->slacks = slacks;
    for (size_t i = 0; i < rows; i++) {
        bool in_kernel = factor->row_slots[i] == DOPT_NO_SLOT;
        factor->row_slots[i] = in_kernel ? slacks : factor->row_slots[i];
        slacks += in_kernel;
    }
}

/* Copy the kernel out of the basic columns. */
static bool gather_kernel(dopt_factor *factor, const uint32_t *basis)
{
    const dopt_sparse *columns = &factor->linear->columns;
    dopt_lines *kernel = &factor->kernel.columns;
    uint32_t slacks = (uint32_t)factor->slacks;
    kernel->size = 0;
    for (uint32_t k = 0; k < factor->kernel.size; k++) {
        size_t length = dopt_sparse_length(columns, basis[slacks + k]);
        if (!dopt_lines_open(factor->run, kernel, k, length))
            return false;
        dopt_cell *terms = kernel->terms + kernel->lines[k].start;
        uint32_t count = 0;
        DOPT_EACH (term, columns, basis[slacks + k]) {
            uint32_t place = factor->row_slots[term->index];
            terms[count] = (dopt_cell){term->value, place - slacks, k};
            count += place >= slacks;
        }
        kernel->lines[k].count = count;
        dopt_lines_trim(kernel, k);
        factor->outer_counts[k] = (uint32_t)length - count;
    }
    return true;
}

/* Replace the columns that got no pivot by the slacks of the rows that got none. */
static void repair(const dopt_factor *factor, uint32_t *basis)
{
    const dopt_elimination *kernel = &factor->kernel;
    for (size_t i = 0, k = 0; i < factor->rows; i++) {
        size_t place = factor->row_slots[i];
        if (place < factor->slacks || kernel->row_slots[place - factor->slacks] != DOPT_NO_SLOT)
            continue;
        while (kernel->column_slots[k] != DOPT_NO_SLOT)
            k++;
        basis[factor->slacks + k++] = (uint32_t)(factor->linear->count + i);
    }
}

/* Give the kernel's rows and columns the slots of their pivots. */
static void renumber(dopt_factor *factor, uint32_t *basis)
{
    const dopt_elimination *kernel = &factor->kernel;
    size_t slacks = factor->slacks, rows = factor->rows;
    for (size_t k = 0; k < kernel->size; k++) {
        factor->variables[kernel->column_slots[k]] = basis[slacks + k];
        factor->upper.lines[kernel->column_slots[k]].room = factor->outer_counts[k];
    }
    for (uint32_t i = 0; i < rows; i++) {
        if (factor->row_slots[i] >= slacks)
            factor->row_slots[i] = kernel->row_slots[factor->row_slots[i] - slacks];
        factor->slot_rows[factor->row_slots[i]] = i;
        basis[i] = factor->variables[i];
        factor->variable_slots[basis[i]] = factor->positions[i] = i;
    }
    for (size_t k = 0; k < factor->lower.size; k++)
        factor->lower.terms[k].index = kernel->row_slots[factor->lower.terms[k].index];
    for (size_t k = 0; k < factor->upper_rows.size; k++) {
        dopt_cell *term = &factor->upper_rows.terms[k];
        term->index = kernel->column_slots[term->index];
        factor->upper.lines[term->index].room++;
    }
}

/* A column of U has its variable's terms in the slacks' rows, and then those from the kernel. */
static bool assemble_upper(dopt_factor *factor)
{
    dopt_lines *upper = &factor->upper;
    upper->size = 0;
    for (uint32_t slot = (uint32_t)factor->slacks; slot < factor->rows; slot++) {
        if (!dopt_lines_open(factor->run, upper, slot, upper->lines[slot].room))
            return false;
        dopt_cell *terms = upper->terms + upper->lines[slot].start;
        uint32_t count = 0;
        if (factor->slacks)
            DOPT_EACH (term, &factor->linear->columns, factor->variables[slot]) {
                terms[count] = (dopt_cell){term->value, factor->row_slots[term->index], slot};
                count += factor->row_slots[term->index] < factor->slacks;
            }
        upper->lines[slot].count = count;
    }
    for (size_t k = 0; k < factor->upper_rows.size; k++) {
        dopt_cell term = factor->upper_rows.terms[k];
        dopt_lines_put(upper, term.index, term.line, term.value);
    }
    return true;
}

static bool assemble_lower(dopt_factor *factor)
{
    size_t slacks = factor->slacks, rows = factor->rows;
    factor->first_lower = factor->lower.size ? factor->lower.terms[0].line : rows;
    return dopt_lines_transpose(factor->run, &factor->lower_rows, &factor->lower, slacks, rows);
}

bool dopt_factor_build(dopt_factor *factor, uint32_t *basis, size_t rows)
{
    dopt_elimination *kernel = &factor->kernel;
    for (size_t slot = 0; slot < factor->slots; slot++)
        factor->variable_slots[factor->variables[slot]] = DOPT_NO_SLOT;
    factor->slot_room = factor->slot_room - factor->rows + rows;
    factor->used_slots = factor->slots = factor->rows = rows;
    factor->update_terms = 0;
    factor->build_serial = ++factor->serial;
    kernel->reciprocals = factor->reciprocals;
    kernel->lower = &factor->lower, kernel->upper = &factor->upper_rows;
    for (;;) {
        place_slacks(factor, basis);
        kernel->slot = factor->slacks, kernel->size = rows - factor->slacks;
        factor->lower.size = factor->upper_rows.size = 0;
        if (!gather_kernel(factor, basis) || !dopt_eliminate(kernel))
            return false;
        if (kernel->slot == rows)
            break;
        repair(factor, basis);
    }
    renumber(factor, basis);
    bool built = assemble_upper(factor) && assemble_lower(factor);
    factor->build_work =
        200 + kernel->work + 10 * rows + 4 * factor->upper.size + 5 * factor->lower.size;
    factor->work += (int64_t)factor->build_work;
    return built;
}

static bool is_within(const dopt_lines *lines, size_t line, size_t first, size_t end)
{
    DOPT_ALONG (term, lines, line)
        if (term->index < first || term->index >= end)
            return false;
    return true;
}

bool dopt_factor_audit(const dopt_factor *factor, const uint32_t *basis)
{
    for (size_t i = 0; i < factor->rows; i++) {
        size_t slot = factor->variable_slots[basis[i]];
        if (slot >= factor->slots || factor->variables[slot] != basis[i] ||
            factor->positions[slot] != i || factor->slot_rows[factor->row_slots[i]] != i)
            return false;
    }
    for (size_t slot = 0; slot < factor->slots; slot++) {
        if (factor->marks[slot / 64] || factor->row[slot] != 0 || factor->column[slot].first != 0 ||
            factor->column[slot].second != 0)
            return false;
        if (slot >= factor->slacks &&
            !(is_within(&factor->upper, slot, 0, slot) &&
              is_within(&factor->lower_rows, slot, 0, slot) &&
              is_within(&factor->upper_rows, slot, slot + 1, factor->slots)))
            return false;
    }
    return true;
}
