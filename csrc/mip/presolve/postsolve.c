#include "mip/presolve/postsolve.h"

#include "base/arithmetic.h"
#include "mip/remainder.h"

bool dopt_postsolve_join(dopt_arena *arena, dopt_postsolve *to, const dopt_postsolve *first,
                         const dopt_postsolve *second)
{
    *to = (dopt_postsolve){0};
    if (first->count + second->count == 0)
        return true;
    if (!DOPT_TAKE(arena, to->substitutions, first->count + second->count) ||
        !DOPT_TAKE(arena, to->terms, first->term_count + second->term_count))
        return false;
    for (int k = 0; k < 2; k++) {
        const dopt_postsolve *part = k ? second : first;
        if (!part->count)
            continue;
        memcpy(to->substitutions + to->count, part->substitutions,
               part->count * sizeof *to->substitutions);
        memcpy(to->terms + to->term_count, part->terms, part->term_count * sizeof *to->terms);
        to->count += part->count;
        to->term_count += part->term_count;
    }
    return true;
}

double dopt_mip_clean_value(const dopt_mip *mip, size_t variable, double value, double room)
{
    double lower = mip->lower[variable], upper = mip->upper[variable];
    double decimal = floor(value * 1e6 + 0.5) / 1e6;
    if (fabs(value) <= room)
        value = 0;
    else if (fabs(value - decimal) <= dopt_fmin(room, 1e-10))
        value = decimal;
    return value <= lower + room ? lower : value >= upper - room ? upper : value;
}

bool dopt_postsolve_apply(const dopt_postsolve *self, const dopt_mip *mip, double *x, double near)
{
    size_t end = self->term_count;
    for (size_t k = self->count; k--;) {
        dopt_substitution step = self->substitutions[k];
        dopt_remainder left = {step.side, 0, 0};
        double size = fabs(step.side);
        end -= step.length;
        for (const dopt_term *term = self->terms + end; term < self->terms + end + step.length;
             term++) {
            dopt_remainder_add(&left, -term->value * x[term->index]);
            size += fabs(term->value * x[term->index]);
        }
        double value = dopt_remainder_value(left) / step.pivot + 0.0;
        /* The equation was scaled, so larger terms are no sign of larger noise in the model. */
        double room = near * dopt_fmin(size, 1e3) / fabs(step.pivot);
        if (!step.integer)
            value = dopt_mip_clean_value(mip, step.variable, value, room);
        else if (value < mip->lower[step.variable] || value > mip->upper[step.variable])
            return false;
        x[step.variable] = value;
    }
    return true;
}
