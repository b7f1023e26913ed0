from libc.stdint cimport int64_t


cdef extern from "nonlinear/trajectory/trajectory.h" nogil:
    ctypedef struct dopt_correction:
        size_t moments, rows, most
        const int64_t *starts
        const double *effects
        const double *target


cdef dopt_correction correction_of(object instance) except *
