/* The known-plan audit, which SCIP calls a debug solution. Given a feasible plan, the search
 * asserts after each step that the plan is still there, for as long as it reaches the threshold.
 * That finds the very reduction, cut or conflict that is unsound, where a wrong optimum only shows
 * that one is.
 *
 * A dual reduction may rightly drop the plan, so an audited search makes none. */
#include "base/floating.h"
#include "mip/search.h"

/* The plan's continuous values are trusted only to this share of the magnitudes beside them. */
#define TOLERANCE 1e-7

static double value_of(const dopt_model *model, size_t column)
{
    double value = model->mip->tuning.known_plan[model->origin[column]] / model->scale[column];
    return model->linear.integer[column] ? round(value) : value;
}

static bool is_wanted(const dopt_mip_context *context)
{
    const dopt_mip *mip = context->mip;
    if (!mip->tuning.known_plan || context->run->status != DOPT_OK)
        return false;
    int64_t score = dopt_mip_score(mip, mip->tuning.known_plan);
    if (dopt_model_is_floating(context->loaded)) {
        double gain = dopt_floating_gain(score);
        score = dopt_floating_score(gain - TOLERANCE * (fabs(gain) + context->loaded->cost_unit));
    }
    return score >= *context->threshold;
}

bool dopt_known_plan_is_within(const dopt_model *model, const double *lower, const double *upper)
{
    if (!model->mip->tuning.known_plan)
        return false;
    for (size_t j = 0; j < model->linear.count; j++) {
        double value = value_of(model, j);
        double room = model->linear.integer[j] ? 0 : TOLERANCE * (1 + fabs(value));
        if (value < lower[j] - room || value > upper[j] + room)
            return false;
    }
    return true;
}

bool dopt_known_plan_meets(const dopt_mip_search *search, const dopt_term *terms, size_t count,
                           double low, double high)
{
    if (!search->has_known_plan || !is_wanted(search->context))
        return true;
    double sum = 0, room = 0;
    for (size_t k = 0; k < count; k++) {
        double value = value_of(&search->model, terms[k].index);
        bool integer = search->model.linear.integer[terms[k].index];
        sum += terms[k].value * value;
        room +=
            fabs(terms[k].value) * (integer ? 1e-13 * fabs(value) : TOLERANCE * (1 + fabs(value)));
    }
    return sum >= low - room && sum <= high + room;
}

/* Whether the postsolve of the known plan's columns gives back all its integers. */
static bool is_restored(const dopt_model *model)
{
    const dopt_mip *mip = model->mip;
    double *x = dopt_alloc(model->linear.arena.run, mip->variables, sizeof *x);
    if (!x)
        return true;
    memcpy(x, model->base, mip->variables * sizeof *x);
    for (size_t j = 0; j < model->linear.count; j++)
        x[model->origin[j]] = value_of(model, j) * model->scale[j];
    bool same = dopt_postsolve_apply(&model->postsolve, mip, x, 0);
    for (size_t j = 0; j < mip->variables; j++)
        same &= !mip->integer[j] || x[j] == mip->tuning.known_plan[j];
    dopt_free(model->linear.arena.run, x);
    return same;
}

bool dopt_known_plan_is_in_model(const dopt_mip_search *search)
{
    const dopt_model *model = &search->model;
    const dopt_linear *linear = &model->linear;
    if (!search->has_known_plan || !is_wanted(search->context))
        return true;
    for (size_t row = 0; row < linear->rows.count; row++)
        if (!dopt_known_plan_meets(search, linear->rows.terms + linear->rows.starts[row],
                                   dopt_sparse_length(&linear->rows, row), linear->sides[row].low,
                                   linear->sides[row].high))
            return false;
    return is_restored(model) && dopt_known_plan_is_within(model, linear->lower, linear->upper);
}

bool dopt_known_plan_escapes(const dopt_mip_search *search, const dopt_conflict *conflict)
{
    if (!search->has_known_plan || !is_wanted(search->context))
        return true;
    for (size_t k = 0; k < conflict->count; k++) {
        dopt_bound bound = conflict->nogood[k];
        double value = value_of(&search->model, bound.literal / 2) * (bound.literal % 2 ? -1 : 1);
        bool integer = search->model.linear.integer[bound.literal / 2];
        if (value - (integer ? 0 : TOLERANCE * (1 + fabs(value))) < bound.value)
            return true;
    }
    return false;
}

bool dopt_known_plan_is_at_stake(const dopt_mip_search *search)
{
    return search->has_known_plan && is_wanted(search->context) &&
           dopt_known_plan_is_within(&search->model, search->lp.lower, search->lp.upper);
}

bool dopt_known_plan_survives(const dopt_mip_search *search, bool was_at_stake, bool open)
{
    return !was_at_stake || !is_wanted(search->context) ||
           (open && dopt_known_plan_is_at_stake(search));
}
