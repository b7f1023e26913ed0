"""Calls into the search for location plans."""

from libc.stdint cimport int64_t

from .._arrays cimport integers
from .._core cimport dopt_run, dopt_shortlist
from .._run cimport Run
from ..problems._accountant cimport Location, dopt_location
from ..sequences._ordering cimport Shortlist

cimport numpy as cnp

cnp.import_array()

cdef extern from "location/location.h" nogil:
    ctypedef struct dopt_location_counters:
        int64_t nodes, pricings, evaluated, pivots

    void dopt_location_solve(dopt_run *run, const dopt_location *problem, int64_t *plan,
                             dopt_location_counters *counters)
    void dopt_location_rank(dopt_run *run, const dopt_location *problem, const int64_t *optimum,
                            size_t limit, int64_t floor, dopt_shortlist *list,
                            dopt_location_counters *counters)


def solve_location(Location location not None, Run run not None):
    cdef dopt_location_counters counters = dopt_location_counters(0, 0, 0, 0)
    cdef int64_t *plan = integers(run.plan)
    with nogil:
        dopt_location_solve(&run.c, &location.c, plan, &counters)
    count(run, counters)


def rank_location(Location location not None, Run run not None, optimum, size_t limit,
                  int64_t floor):
    cdef dopt_location_counters counters = dopt_location_counters(0, 0, 0, 0)
    cdef const int64_t *plan = integers(optimum)
    cdef Shortlist plans = Shortlist(run)
    with nogil:
        dopt_location_rank(&run.c, &location.c, plan, limit, floor, &plans.c, &counters)
    count(run, counters)
    return plans


cdef count(Run run, dict counters):
    # A black box counts its own evaluations.
    counters["transports"] = counters.pop("evaluated")
    run.count(counters)
