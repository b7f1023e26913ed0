"""Calls into the searches for linear and quadratic assignments."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint8_t

from discopt._arrays cimport integers
from discopt._core cimport dopt_request, dopt_run, dopt_solution_pool
from discopt.algorithms.engine._solver cimport Solver

import numpy as np

cnp.import_array()

cdef extern from "assignment/matching.h" nogil:
    const int64_t DOPT_FORBIDDEN


cdef extern from "assignment/permutations.h" nogil:
    ctypedef struct dopt_assignment:
        size_t rows, columns
        const int64_t *cost

    ctypedef struct dopt_quadratic:
        size_t size
        const int64_t *flow
        const int64_t *distance
        const uint8_t *allowed

    ctypedef struct dopt_quadratic_counters:
        int64_t nodes, swaps

    void dopt_assignment_solve(dopt_run *run, const dopt_assignment *problem)
    void dopt_assignment_rank(dopt_run *run, const dopt_assignment *problem, const int64_t *optimum,
                              size_t limit, int64_t floor, int64_t *width, dopt_solution_pool *list,
                              int64_t *paths)
    void dopt_quadratic_solve(dopt_run *run, const dopt_quadratic *problem, int64_t *plan,
                              dopt_quadratic_counters *counters)
    void dopt_quadratic_rank(dopt_run *run, const dopt_quadratic *problem, const int64_t *optimum,
                             size_t limit, int64_t floor, int64_t *width, dopt_solution_pool *list,
                             dopt_quadratic_counters *counters)


cdef class LinearAssignmentSolver(Solver):
    cdef dict call(self, const dopt_request *request):
        problem = self.data
        costs = np.negative(problem._values[0].T, order="C")
        np.copyto(costs, DOPT_FORBIDDEN, where=~problem._allowed.T)
        cdef dopt_assignment c = dopt_assignment(costs.shape[0], costs.shape[1], integers(costs))
        cdef int64_t paths = 0
        with nogil:
            if request.plan:
                dopt_assignment_solve(&self.run.c, &c)
            else:
                dopt_assignment_rank(&self.run.c, &c, request.optimum, request.limit, request.floor,
                                     request.width, request.list, &paths)
        return {} if request.plan else {"paths": paths}


cdef class QuadraticSolver(Solver):
    cdef dict call(self, const dopt_request *request):
        problem = self.data
        cdef dopt_quadratic c = dopt_quadratic(
            problem._length, integers(problem._flow), integers(problem._distance), NULL)
        if problem._allowed is not None:
            allowed = np.ascontiguousarray(problem._allowed, np.uint8)
            c.allowed = <uint8_t *>cnp.PyArray_DATA(allowed)
        cdef dopt_quadratic_counters counters = dopt_quadratic_counters(0, 0)
        with nogil:
            if request.plan:
                dopt_quadratic_solve(&self.run.c, &c, request.plan, &counters)
            else:
                dopt_quadratic_rank(&self.run.c, &c, request.optimum, request.limit, request.floor,
                                    request.width, request.list, &counters)
        return counters
