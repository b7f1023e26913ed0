from libc.stdint cimport int64_t

from discopt._core cimport dopt_run


cdef extern from "nonlinear/concave/curves.h" nogil:
    ctypedef struct dopt_curves:
        const int64_t *starts
        const double *at
        const double *value
        const double *slope
        const double *scale
        const double *power
        double (*call)(void *host, size_t curve, double x) noexcept nogil
        void *host

    double dopt_curve_value(dopt_run *run, const dopt_curves *curves, size_t curve, double x)


cdef extern from "nonlinear/concave/sites.h" nogil:
    ctypedef struct dopt_sites:
        size_t sites, customers, most
        const double *cost
        const double *load
        dopt_curves curves
        bint whole_loads, whole_costs

    double dopt_sites_cost(dopt_run *run, const dopt_sites *problem, const int64_t *x,
                           double *loads)


cdef class CoreCurves:
    cdef dopt_curves c
    cdef object curves
    cdef object error  # from a user's function
    cdef check(self)


cdef class CoreSites(CoreCurves):
    cdef dopt_sites sites
    cdef object instance
