/* Implied bound cuts (Hoffman and Padberg, 1991), and the variable bounds that other cuts use. If a
 * binary at one end implies a bound on another column, the line from there to the column's own
 * bound holds at both ends. The implications come from probing, which is done only for the binaries
 * that turn out fractional. */
#include <float.h>

#include "mip/cuts/separator.h"

/* Probing keeps at most this many implications for each term of the program. */
#define MOST_PER_TERM 30

uint32_t dopt_implications_of(dopt_separator *separator, uint32_t literal)
{
    dopt_domain *domain = separator->domain;
    dopt_sparse *implications = &separator->implications;
    if (separator->probes[literal] || !dopt_separator_has_time(separator) ||
        implications->size > 100000 + MOST_PER_TERM * domain->linear->rows.size)
        return separator->probes[literal] - 1;
    dopt_bound bound = {domain->least[literal] + 1, literal};
    int64_t before = domain->work;
    bool open = dopt_domain_decide(domain, bound) && dopt_domain_propagate(domain);
    if (dopt_sparse_open(domain->arena.run, implications, domain->changes)) {
        for (size_t k = 1; open && k < domain->changes; k++)
            if (domain->latest[domain->trail[k].literal] == k)
                dopt_sparse_put(implications, domain->trail[k].literal, domain->trail[k].after);
        dopt_sparse_close(implications);
        separator->probes[literal] = (uint32_t)implications->count;
    }
    dopt_domain_undo(domain, 0);
    if (!open)
        dopt_nogoods_add(domain, &bound, 1, 1);
    /* The separators count their work with the simplex's. */
    separator->lp->work += domain->work - before;
    domain->work = before;
    return separator->probes[literal] - 1;
}

/* Take note that a literal is at least constant + slope * column, and offer that as a cut if it is
 * violated. The constant is lowered by what rounding may have changed in either number. */
static void consider(dopt_separator *separator, uint32_t literal, uint32_t column, double slope,
                     double constant)
{
    const dopt_dual *lp = separator->lp;
    double sign = literal % 2 ? -1 : 1;
    double reach = dopt_fmax(fabs(lp->lower[column]), fabs(lp->upper[column]));
    constant -= 8 * DBL_EPSILON * (fabs(constant) + fabs(slope) * reach);
    double distance = sign * lp->x[literal / 2] - constant - slope * lp->x[column];
    if (!(fabs(slope) < 1e6 && fabs(slope) > 1e-6 && fabs(constant) < 1e9))
        return;
    if (distance < -1e-6 && dopt_sparse_open(lp->run, &separator->pool, 2)) {
        dopt_sparse_put(&separator->pool, literal / 2, -sign);
        dopt_sparse_put(&separator->pool, column, slope);
        dopt_cuts_offer(separator, -constant, 0);
    }
    dopt_variable_bound *closest = &separator->variable_bounds[literal];
    distance = dopt_fmax(distance, 0);
    if (!lp->linear->integer[literal / 2] && distance < closest->distance - 1e-9)
        *closest = (dopt_variable_bound){slope, constant, distance, column};
}

static void read_row_of_two(dopt_separator *separator, size_t row)
{
    const dopt_linear *linear = separator->lp->linear;
    const dopt_term *terms = linear->rows.terms + linear->rows.starts[row];
    dopt_term own = terms[linear->integer[terms[0].index]];
    dopt_term other = terms[!linear->integer[terms[0].index]];
    if (linear->integer[own.index] || !linear->integer[other.index])
        return;
    double size = fabs(own.value);
    uint32_t literal = 2 * own.index + (own.value < 0);
    consider(separator, literal, other.index, -other.value / size, linear->sides[row].low / size);
    consider(separator, literal ^ 1, other.index, other.value / size,
             -linear->sides[row].high / size);
}

static void read_implications(dopt_separator *separator, uint32_t literal)
{
    const dopt_dual *lp = separator->lp;
    const dopt_domain *domain = separator->domain;
    uint32_t line = dopt_implications_of(separator, literal);
    if (line == DOPT_NO_HANDLE)
        return;
    DOPT_EACH (term, &separator->implications, line) {
        double own = domain->least[term->index], rise = term->value - own;
        /* Implications between binaries are left to the clique cuts. */
        if (rise > 0 && !dopt_is_binary(lp, term->index / 2))
            consider(separator, term->index, literal / 2, literal % 2 ? -rise : rise,
                     own - rise * domain->least[literal] -
                         4 * DBL_EPSILON * (fabs(own) + fabs(term->value)) *
                             (1 + fabs(domain->least[literal])));
    }
    separator->lp->work += 4 * (int64_t)dopt_sparse_length(&separator->implications, line);
}

void dopt_separate_implied_bounds(dopt_separator *separator)
{
    const dopt_dual *lp = separator->lp;
    bool all_binary = true;
    for (size_t j = 0; j < lp->n; j++)
        all_binary &= lp->linear->integer[j] && lp->upper[j] - lp->lower[j] <= 1;
    for (size_t row = 0; !all_binary && row < separator->model_rows; row++)
        if (dopt_sparse_length(&lp->linear->rows, row) == 2)
            read_row_of_two(separator, row);
    for (uint32_t literal = 0; !all_binary && literal < 2 * lp->n; literal++)
        if (dopt_is_binary(lp, literal / 2) && dopt_is_fractional(lp, literal / 2))
            read_implications(separator, literal);
}
