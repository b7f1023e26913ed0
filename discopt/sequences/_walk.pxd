from libc.stdint cimport int64_t

from discopt._core cimport dopt_run
from discopt._run cimport Run


cdef extern from "nonlinear/polytope/walk.h" nogil:
    ctypedef struct dopt_polytope:
        size_t rows, columns, variables
        const double *matrix
        const double *sides
        const int64_t *free
        const double *origin
        const double *unit
        const double *upper

    ctypedef struct dopt_walk:
        int64_t visited

    int64_t dopt_walk_init(dopt_run *run, dopt_walk *walk, const dopt_polytope *polytope)
    void dopt_walk_release(dopt_walk *walk)
    void dopt_walk_box(dopt_walk *walk, double *low, double *high)
    void dopt_walk_start(dopt_walk *walk, const double *cost)
    bint dopt_walk_next(dopt_walk *walk, double *x)


cdef class Walk:
    cdef dopt_polytope shape
    cdef dopt_walk c
    cdef object polytope
    cdef Run run
    cdef readonly bint empty
