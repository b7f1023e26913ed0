from libc.stdint cimport int64_t


cdef extern from "knapsack/stages/stages.h" nogil:
    ctypedef struct dopt_stages:
        size_t count
        const int64_t *starts
        const int64_t *value
        const int64_t *weight
        const int64_t *copies
        int64_t low, high


cdef dopt_stages stages_of(object instance) except *
