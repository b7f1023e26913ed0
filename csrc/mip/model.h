/* What a search works on: a scaled relaxation of a program, with some variables fixed and gone. */
#ifndef DOPT_MIP_MODEL_H
#define DOPT_MIP_MODEL_H

#include "lp/sparse/linear.h"
#include "mip/mip.h"

/* An integer's term is a big M if its row must tell apart amounts this many times smaller. */
#define DOPT_BIG_M_RATIO 0x1p20

typedef struct {
    const dopt_mip *mip;
    dopt_linear linear;
    double cost_unit; /* a gain is minus the linear program's objective times this */
    uint32_t *origin; /* each column's variable */
    double *scale;    /* a column's value times this is its variable's */
    double *base;     /* by variable: the values of those that are gone, and 0 for the rest */
    int64_t residue, spacing; /* every score is residue plus a multiple of spacing */
    const double *big;        /* by row of the program: the least big M. The loaded model owns it */
    size_t big_rows;          /* how many have one */
} dopt_model;

/* The caller releases a model even if these fail. */
bool dopt_model_load(dopt_run *run, dopt_model *model, const dopt_mip *mip);

/* Within new bounds: without fixed columns and redundant rows, and with tighter coefficients. */
bool dopt_model_reduce(dopt_model *to, const dopt_model *from, const double *lower,
                       const double *upper);

typedef struct {
    bool every_plan; /* rather than some optimal one */
    bool probe;
    bool continuous; /* narrow the continuous columns too */
} dopt_presolve_settings;

/* Narrow the bounds and reduce the model, for as long as that helps. Returns false if no plan is
 * left, or if the run stops. */
bool dopt_model_presolve(dopt_model *to, const dopt_model *from, const double *lower,
                         const double *upper, dopt_presolve_settings settings, int64_t *work);

/* The objective above which no plan reaches this score; and no plan whose objective is at least
 * this scores more than that. */
double dopt_model_cutoff(const dopt_model *model, int64_t score);
int64_t dopt_model_score_bound(const dopt_model *model, double objective);

static inline bool dopt_model_is_floating(const dopt_model *model)
{
    return model->mip->tolerance[model->mip->rows] != 0;
}

/* For the model's own files: arrays for this many columns, and the spacing of the scores. */
bool dopt_model_init(dopt_run *run, dopt_model *model, const dopt_mip *mip, size_t columns);
bool dopt_model_finish(dopt_model *model);

/* Set `scale` and `big` of a model that has a column for every variable. */
bool dopt_model_find_scales(dopt_model *model);
bool dopt_model_has_big_term(const dopt_model *model, size_t row);

#endif
