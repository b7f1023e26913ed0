#include "mip/domain.h"

#include <assert.h>
#include <float.h>

#include "base/arithmetic.h"
#include "mip/mip.h"

#define CLEARANCE 1e-9 /* well beyond DOPT_PRECISE */

bool dopt_domain_init(dopt_domain *domain, const dopt_linear *linear, double *lower, double *upper)
{
    *domain = (dopt_domain){.arena = {.run = linear->arena.run},
                            .linear = linear,
                            .rows = linear->rows.count,
                            .lower = lower,
                            .upper = upper};
    DOPT_TAKE(&domain->arena, domain->queue, domain->rows);
    DOPT_TAKE(&domain->arena, domain->queued, domain->rows);
    return !domain->arena.failed;
}

void dopt_domain_release(dopt_domain *domain)
{
    dopt_free(domain->arena.run, domain->trail);
    dopt_arena_release(&domain->arena);
    *domain = (dopt_domain){0};
}

static void enqueue(dopt_domain *domain, uint32_t row)
{
    if (domain->queued[row])
        return;
    assert(domain->waiting < domain->rows);
    size_t place = domain->head + domain->waiting++;
    domain->queue[place < domain->rows ? place : place - domain->rows] = row;
    domain->queued[row] = true;
}

static uint32_t dequeue(dopt_domain *domain)
{
    uint32_t row = domain->queue[domain->head];
    domain->head = domain->head + 1 < domain->rows ? domain->head + 1 : 0;
    domain->waiting--;
    domain->queued[row] = false;
    return row;
}

/* Queue only the rows in which the change moves the activity towards a finite side. */
static void enqueue_rows(dopt_domain *domain, size_t column, bool raised, bool lowered)
{
    DOPT_EACH (term, &domain->linear->columns, column) {
        if (term->index >= domain->rows)
            break;
        const dopt_sides *sides = &domain->linear->sides[term->index];
        if (((term->value > 0 ? raised : lowered) && sides->high < HUGE_VAL) ||
            ((term->value > 0 ? lowered : raised) && sides->low > -HUGE_VAL))
            enqueue(domain, term->index);
    }
    domain->work += (int64_t)dopt_sparse_length(&domain->linear->columns, column);
}

void dopt_domain_enqueue_rows(dopt_domain *domain, size_t column)
{
    enqueue_rows(domain, column, true, true);
}

void dopt_domain_enqueue_all(dopt_domain *domain)
{
    for (uint32_t row = 0; row < domain->rows; row++)
        enqueue(domain, row);
}

bool dopt_domain_narrow(dopt_domain *domain, size_t column, double lower, double upper)
{
    dopt_change before = {domain->lower[column], domain->upper[column], column};
    bool raised = lower > before.lower, lowered = upper < before.upper;
    if (lower > before.upper || upper < before.lower)
        return false;
    if (!(raised || lowered) ||
        !DOPT_RESERVE(domain->arena.run, domain->trail, domain->trail_room, domain->changes + 1))
        return true;
    domain->trail[domain->changes++] = before;
    domain->lower[column] = raised ? lower : before.lower;
    domain->upper[column] = lowered ? upper : before.upper;
    enqueue_rows(domain, column, raised, lowered);
    return true;
}

void dopt_domain_undo(dopt_domain *domain, size_t changes)
{
    assert(changes <= domain->changes);
    while (domain->changes > changes) {
        dopt_change change = domain->trail[--domain->changes];
        domain->lower[change.column] = change.lower;
        domain->upper[change.column] = change.upper;
    }
    while (domain->waiting)
        dequeue(domain);
}

dopt_activity dopt_least_activity(const dopt_linear *linear, size_t row, double sign,
                                  const double *lower, const double *upper)
{
    dopt_activity least = {0};
    DOPT_EACH (term, &linear->rows, row) {
        double one = sign * term->value * lower[term->index];
        double other = sign * term->value * upper[term->index], product = dopt_fmin(one, other);
        least.widest = dopt_fmax(least.widest, fabs(other - one));
        if (product == -HUGE_VAL) {
            least.infinite++;
        } else {
            least.sum += product;
            least.size += fabs(product);
        }
    }
    return least;
}

/* Narrow the columns by sign * row <= side: no term may rise above its minimum by more than the
 * row's slack. Returns false if the row cannot hold. */
static bool propagate_side(dopt_domain *domain, size_t row, double sign, double side)
{
    const dopt_linear *linear = domain->linear;
    size_t length = dopt_sparse_length(&linear->rows, row);
    dopt_activity least = dopt_least_activity(linear, row, sign, domain->lower, domain->upper);
    double share = linear->sides[row].unit ? 0 : 1e-12;
    double margin = (share + (double)(length + 4) * DBL_EPSILON) * (least.size + fabs(side));
    /* Rows that pin a column to 0 would otherwise shrink it until the margin underflows. */
    margin += share * 1e-3;
    double slack = side - least.sum, room = slack + margin;
    domain->work += 2 * (int64_t)length + 8;
    if (least.infinite == 0 && room < 0)
        return false;
    if (least.infinite > 1 || least.widest <= room)
        return true;
    DOPT_EACH (term, &linear->rows, row) {
        size_t j = term->index;
        /* Mirror the column if need be, so that its coefficient is positive. */
        bool mirrored = sign * term->value < 0;
        double size = fabs(term->value);
        double near = mirrored ? -domain->upper[j] : domain->lower[j];
        double far = mirrored ? -domain->lower[j] : domain->upper[j];
        /* If one term is infinite, only its own column can get a bound. */
        if (least.infinite ? near > -HUGE_VAL : size * (far - near) <= room)
            continue;
        double from = least.infinite ? 0 : near, limit = from + room / size;
        if (!(fabs(limit) < DOPT_LARGEST_COUNT))
            continue;
        if (linear->integer[j]) {
            limit = from + floor(room / size);
        } else {
            /* Where the margin hardly matters, leave it out, so that a round bound stays round.
             * Otherwise relax the bound so much that the simplex, if it rests there, sees the row
             * fail and moves to the exact value. */
            limit = margin <= 1e-11 * size * fabs(limit) ? dopt_fmax(from + slack / size, near)
                                                         : limit + CLEARANCE / size;
            double range = far - near < HUGE_VAL ? far - near : fabs(limit) + 1;
            if (!domain->continuous || (length > 1 && far - limit < 0.05 * range + 1e-7))
                continue;
        }
        if (!dopt_domain_narrow(domain, j, mirrored ? -limit : -HUGE_VAL,
                                mirrored ? HUGE_VAL : limit))
            return false;
    }
    return true;
}

bool dopt_domain_propagate(dopt_domain *domain)
{
    /* Two rows can raise each other's wide columns a step at a time, so give up at some point. */
    size_t visits = 20 * domain->rows + 100;
    bool holds = true;
    while (domain->waiting) {
        uint32_t row = dequeue(domain);
        const dopt_sides *sides = &domain->linear->sides[row];
        if (!holds || visits == 0 ||
            !dopt_run_tick(domain->arena.run, dopt_sparse_length(&domain->linear->rows, row)))
            continue;
        visits--;
        holds = sides->low <= sides->high &&
                (sides->high == HUGE_VAL || propagate_side(domain, row, 1, sides->high)) &&
                (sides->low == -HUGE_VAL || propagate_side(domain, row, -1, -sides->low));
    }
    return holds;
}

bool dopt_domain_audit(const dopt_domain *domain)
{
    for (size_t k = 0; k < domain->changes; k++) {
        dopt_change before = domain->trail[k];
        double lower = domain->lower[before.column], upper = domain->upper[before.column];
        if (lower < before.lower || upper > before.upper || lower > upper)
            return false;
    }
    size_t marked = 0;
    for (size_t row = 0; row < domain->rows; row++)
        marked += domain->queued[row];
    for (size_t k = 0; k < domain->waiting; k++)
        if (!domain->queued[domain->queue[(domain->head + k) % domain->rows]])
            return false;
    return marked == domain->waiting;
}
