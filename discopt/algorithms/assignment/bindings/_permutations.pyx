"""Calls into the searches for linear and quadratic assignments."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint8_t

from discopt._arrays cimport integers
from discopt._core cimport dopt_request, dopt_run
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

    void dopt_assignment_search(dopt_run *run, const dopt_assignment *problem,
                                const dopt_request *request, int64_t *paths)
    void dopt_quadratic_search(dopt_run *run, const dopt_quadratic *problem,
                               const dopt_request *request, dopt_quadratic_counters *counters)


cdef class LinearAssignmentSolver(Solver):
    cdef dict call(self, const dopt_request *request):
        problem = self.data
        costs = np.negative(problem._values[0].T, order="C")
        np.copyto(costs, DOPT_FORBIDDEN, where=~problem._allowed.T)
        cdef dopt_assignment c = dopt_assignment(costs.shape[0], costs.shape[1], integers(costs))
        cdef int64_t paths = 0
        with nogil:
            dopt_assignment_search(&self.run.c, &c, request, &paths)
        return {"paths": paths} if request.pool else {}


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
            dopt_quadratic_search(&self.run.c, &c, request, &counters)
        return counters
