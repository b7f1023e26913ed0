from libc.stdint cimport int64_t


cdef extern from "lp/dense/program.h" nogil:
    ctypedef struct dopt_dense_program:
        size_t variables, rows, groups
        const int64_t *cost
        const int64_t *upper
        const int64_t *matrix
        const int64_t *low
        const int64_t *high
        const int64_t *starts
        bint counts_items


cdef dopt_dense_program program_of(object program) except *
