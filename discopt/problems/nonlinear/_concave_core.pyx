"""Concave costs for the C core, which calls back for a user's own functions."""

cimport numpy as cnp
from libc.math cimport INFINITY, NAN
from libc.stdint cimport SIZE_MAX

from discopt._arrays cimport integers, reals
from discopt._core cimport dopt_run_init

import numpy as np

cnp.import_array()


cdef double call_function(void *host, size_t curve, double x) noexcept nogil:
    with gil:
        try:
            return (<CoreCurves>host).curves.functions[curve](x)
        except BaseException as error:
            (<CoreCurves>host).error = error
            return NAN


cdef class CoreCurves:
    def __init__(self, curves):
        self.curves = curves
        self.c = dopt_curves(
            integers(curves.starts), reals(curves.at), reals(curves.value), reals(curves.slope),
            reals(curves.scale), reals(curves.power), call_function, <void *>self)

    cdef check(self):
        error, self.error = self.error, None
        if error is not None:
            raise error

    def totals(self, rows):
        points, totals = np.ascontiguousarray(rows, np.float64), np.zeros(len(rows))
        cdef size_t k, j, count = len(self.curves)
        cdef const double *x = reals(points)
        cdef double *out = reals(totals)
        cdef dopt_run run
        dopt_run_init(&run, INFINITY, SIZE_MAX)
        for k in range(<size_t>len(totals)):
            for j in range(count):
                out[k] += dopt_curve_value(&run, &self.c, j, x[k * count + j])
        self.check()
        return totals


cdef class CoreSites(CoreCurves):
    def __init__(self, instance):
        super().__init__(instance.curves)
        self.instance = instance
        self.sites = dopt_sites(
            len(instance.curves), instance.length, instance.most_sites, reals(instance.cost),
            reals(instance.load), self.c, instance.whole_loads, instance.scale.whole)

    def totals(self, rows):
        plans, totals = np.ascontiguousarray(rows, np.int64), np.zeros(len(rows))
        loads = np.empty(self.sites.sites)
        cdef const int64_t *x = integers(plans)
        cdef double *out = reals(totals)
        cdef size_t k
        cdef dopt_run run
        dopt_run_init(&run, INFINITY, SIZE_MAX)
        for k in range(<size_t>len(totals)):
            out[k] = dopt_sites_cost(&run, &self.sites, x + k * self.sites.customers, reals(loads))
        self.check()
        return totals
