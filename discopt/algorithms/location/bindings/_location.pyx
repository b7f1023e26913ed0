"""Calls into the search for location plans."""

from libc.stdint cimport int64_t

from discopt._core cimport dopt_request, dopt_run
from discopt.problems.location._evaluator cimport Location, dopt_location
from discopt.algorithms.engine._solver cimport Solver

cdef extern from "location/location.h" nogil:
    ctypedef struct dopt_location_counters:
        int64_t nodes, pricings, evaluated, pivots

    void dopt_location_search(dopt_run *run, const dopt_location *problem,
                              const dopt_request *request, dopt_location_counters *counters)


cdef class LocationSolver(Solver):
    cdef dict call(self, const dopt_request *request):
        cdef Location location = Location(self.data)
        cdef dopt_location_counters found = dopt_location_counters(0, 0, 0, 0)
        with nogil:
            dopt_location_search(&self.run.c, &location.c, request, &found)
        # A black box counts its own evaluations.
        return {"nodes": found.nodes, "pricings": found.pricings, "pivots": found.pivots,
                "transports": found.evaluated}
