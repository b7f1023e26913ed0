/* Branch and bound for the toy problem: choose items of which no two are neighbours. */
#ifndef SPACED_H
#define SPACED_H

#include "base/driver.h"

typedef struct {
    size_t count;
    const int64_t *values;
} spaced_problem;

void spaced_search(dopt_run *run, const spaced_problem *problem, const dopt_request *request,
                   int64_t *nodes);

#endif
