"""The toy problem's binding."""

cimport numpy as cnp
from libc.stdint cimport int64_t

from discopt._arrays cimport integers
from discopt._core cimport dopt_request, dopt_run
from discopt.algorithms.engine._solver cimport Solver

cnp.import_array()

cdef extern from "spaced.h" nogil:
    ctypedef struct spaced_problem:
        size_t count
        const int64_t *values

    void spaced_search(dopt_run *run, const spaced_problem *problem, const dopt_request *request,
                       int64_t *nodes)


cdef class SpacedSolver(Solver):
    cdef dict call(self, const dopt_request *request):
        cdef spaced_problem problem = spaced_problem(self.data.length, integers(self.data.values))
        cdef int64_t nodes = 0
        with nogil:
            spaced_search(&self.run.c, &problem, request, &nodes)
        return {"nodes": nodes}
