from libc.stdint cimport int64_t

from discopt._core cimport dopt_heap, dopt_run, dopt_solution_pool
from discopt._run cimport Run


cdef extern from "base/ordering.h" nogil:
    ctypedef struct dopt_ordering:
        size_t variables, peak_candidates, states
        dopt_heap candidates

    size_t dopt_ordering_take(dopt_ordering *self, size_t count, int64_t floor, void *rows,
                              size_t width, int64_t *scores)
    void dopt_ordering_destroy(dopt_ordering *self)


cdef class Ordering:
    cdef dopt_ordering *c  # NULL if the run stopped while it was being built
    cdef object instance
    cdef Run run


cdef class SolutionPool:
    cdef dopt_solution_pool c
    cdef Run run
