/* Forrest and Tomlin's update (1972), and its undoing. The entering column, as it stands before U
 * in FTRAN, becomes the last column of U. A row eta moves the leaving variable's row to the end,
 * and clears it with multiples of the rows that it passes. */
#include <assert.h>

#include "base/arithmetic.h"
#include "lp/sparse/factor.h"

bool dopt_factor_update(dopt_factor *factor, uint32_t *basis, size_t leaving, size_t entering,
                        double pivot)
{
    dopt_run *run = factor->run;
    uint32_t slot = (uint32_t)factor->slots, retired = factor->variable_slots[leaving];
    double reciprocal = factor->reciprocals[retired];
    assert(!dopt_factor_is_full(factor) && factor->eta[0].index == retired && pivot != 0);
    if (!dopt_lines_open(run, &factor->lower_rows, slot, factor->eta_count) ||
        !dopt_lines_open(run, &factor->upper, slot, factor->spike_count))
        return false;
    /* A slot that was undone still has its row's room. */
    if (slot >= factor->used_slots)
        factor->upper_rows.lines[factor->used_slots++] = (dopt_line){0};
    double scale = -1 / reciprocal;
    for (const dopt_term *term = factor->eta; term < factor->eta + factor->eta_count; term++)
        dopt_lines_put(&factor->lower_rows, slot, term->index, scale * term->value);
    for (const dopt_term *term = factor->spike; term < factor->spike + factor->spike_count;
         term++) {
        if (term->index == retired)
            continue;
        dopt_lines_put(&factor->upper, slot, term->index, term->value);
        if (term->index >= factor->slacks &&
            !dopt_lines_push(run, &factor->upper_rows, term->index, slot, term->value))
            return false;
    }
    dopt_lines_trim(&factor->upper, slot);
    factor->updates[dopt_factor_updates(factor)] =
        (dopt_update){retired, reciprocal, ++factor->serial};
    factor->slots++;
    factor->reciprocals[slot] = reciprocal / pivot;
    factor->reciprocals[retired] = 0;
    factor->positions[slot] = factor->positions[retired];
    basis[factor->positions[slot]] = factor->variables[slot] = (uint32_t)entering;
    factor->variable_slots[entering] = slot;
    factor->variable_slots[leaving] = DOPT_NO_SLOT;
    factor->update_terms += factor->eta_count + factor->upper.lines[slot].count;
    factor->work += (int64_t)(30 + factor->eta_count + 5 * factor->spike_count);
    return true;
}

bool dopt_factor_is_stale(const dopt_factor *factor, size_t other_work)
{
    /* The updates have cost about this much in all the solves so far. */
    size_t updates = dopt_factor_updates(factor);
    return updates * (factor->update_terms + 10 * updates) > factor->build_work + other_work;
}

static int64_t serial_at(const dopt_factor *factor, size_t slots)
{
    return slots > factor->rows ? factor->updates[slots - factor->rows - 1].serial
                                : factor->build_serial;
}

dopt_factor_version dopt_factor_current(const dopt_factor *factor)
{
    return (dopt_factor_version){factor->slots, serial_at(factor, factor->slots)};
}

bool dopt_factor_revert(dopt_factor *factor, dopt_factor_version version)
{
    if (version.slots > factor->slots || version.serial != serial_at(factor, version.slots) ||
        factor->run->status != DOPT_OK)
        return false;
    while (factor->slots > version.slots) {
        size_t slot = --factor->slots;
        dopt_update update = factor->updates[dopt_factor_updates(factor)];
        DOPT_ALONG (term, &factor->upper, slot)
            factor->upper_rows.lines[term->index].count -= term->index >= factor->slacks;
        factor->reciprocals[update.retired] = update.reciprocal;
        factor->variable_slots[factor->variables[slot]] = DOPT_NO_SLOT;
        factor->variable_slots[factor->variables[update.retired]] = update.retired;
        factor->upper.size = factor->upper.lines[slot].start;
        factor->lower_rows.size = factor->lower_rows.lines[slot].start;
        factor->update_terms -=
            factor->lower_rows.lines[slot].count + factor->upper.lines[slot].count;
        factor->work += 10 + factor->upper.lines[slot].count;
    }
    return true;
}
