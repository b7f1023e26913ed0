"""Calls into the searches for linear and quadratic assignments."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint8_t

from .._arrays cimport integers
from .._core cimport dopt_run, dopt_shortlist
from .._run cimport Run
from ..sequences._ordering cimport Shortlist

import numpy as np

cnp.import_array()

cdef extern from "bounds/assignment.h" nogil:
    const int64_t DOPT_FORBIDDEN


cdef extern from "permutations/permutations.h" nogil:
    ctypedef struct dopt_pairs:
        size_t rows, columns
        const int64_t *cost

    ctypedef struct dopt_quadratic:
        size_t size
        const int64_t *flow
        const int64_t *distance
        const uint8_t *allowed

    ctypedef struct dopt_quadratic_counters:
        int64_t nodes, swaps

    void dopt_pairs_solve(dopt_run *run, const dopt_pairs *problem, int64_t *plan)
    void dopt_pairs_rank(dopt_run *run, const dopt_pairs *problem, const int64_t *optimum,
                         size_t limit, int64_t floor, int64_t *width, dopt_shortlist *list,
                         int64_t *paths)
    void dopt_quadratic_solve(dopt_run *run, const dopt_quadratic *problem, int64_t *plan,
                              dopt_quadratic_counters *counters)
    void dopt_quadratic_rank(dopt_run *run, const dopt_quadratic *problem, const int64_t *optimum,
                             size_t limit, int64_t floor, int64_t *width, dopt_shortlist *list,
                             dopt_quadratic_counters *counters)


cdef class Pairs:
    cdef dopt_pairs c
    cdef object costs
    cdef Run run
    cdef int64_t width

    def __init__(self, problem, Run run not None):
        costs = np.where(problem._allowed, -problem._values[0], DOPT_FORBIDDEN)
        self.costs, self.run = np.ascontiguousarray(costs.T), run
        self.c.rows, self.c.columns = self.costs.shape
        self.c.cost = integers(self.costs)

    def solve(self):
        cdef int64_t *plan = integers(self.run.plan)
        with nogil:
            dopt_pairs_solve(&self.run.c, &self.c, plan)

    def rank(self, optimum, size_t limit, int64_t floor):
        cdef const int64_t *plan = integers(optimum)
        cdef Shortlist plans = Shortlist(self.run)
        cdef int64_t paths = 0
        with nogil:
            dopt_pairs_rank(&self.run.c, &self.c, plan, limit, floor, &self.width, &plans.c, &paths)
        self.run.count({"paths": paths})
        return plans


cdef class Quadratic:
    cdef dopt_quadratic c
    cdef object problem, allowed
    cdef Run run
    cdef int64_t width

    def __init__(self, problem, Run run not None):
        self.problem, self.run = problem, run
        self.c = dopt_quadratic(
            problem._length, integers(problem._flow), integers(problem._distance), NULL)
        if problem._allowed is not None:
            self.allowed = np.ascontiguousarray(problem._allowed, np.uint8)
            self.c.allowed = <uint8_t *>cnp.PyArray_DATA(self.allowed)

    def solve(self):
        cdef dopt_quadratic_counters counters = dopt_quadratic_counters(0, 0)
        cdef int64_t *plan = integers(self.run.plan)
        with nogil:
            dopt_quadratic_solve(&self.run.c, &self.c, plan, &counters)
        self.run.count(counters)

    def rank(self, optimum, size_t limit, int64_t floor):
        cdef dopt_quadratic_counters counters = dopt_quadratic_counters(0, 0)
        cdef const int64_t *plan = integers(optimum)
        cdef Shortlist plans = Shortlist(self.run)
        with nogil:
            dopt_quadratic_rank(
                &self.run.c, &self.c, plan, limit, floor, &self.width, &plans.c, &counters)
        self.run.count(counters)
        return plans
