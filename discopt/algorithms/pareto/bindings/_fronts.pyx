"""Calls into the C code for fronts."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int64_t

from discopt._archive cimport (
    Archive, dopt_archive, dopt_archive_add, dopt_archive_covers, dopt_archive_point,
    dopt_archive_remove,
)
from discopt._arrays cimport integers
from discopt._core cimport dopt_run
from discopt._run cimport Run
from discopt.sequences._stages cimport dopt_stages

import numpy as np

cnp.import_array()

cdef extern from "pareto/front.h" nogil:
    ctypedef struct dopt_front_counters:
        int64_t states, peak_states

    void dopt_stages_front(const dopt_stages *problem, dopt_archive *front,
                           dopt_front_counters *counters)


cdef extern from "pareto/zones.h" nogil:
    ctypedef struct dopt_zones:
        dopt_archive corners

    bint dopt_zones_init(dopt_run *run, dopt_zones *zones, size_t objectives, const int64_t *corner)
    void dopt_zones_release(dopt_zones *zones)
    bint dopt_zones_split(dopt_zones *zones, const int64_t *point)


def stages_front(starts, values, weights, int64_t low, int64_t high, Archive front not None):
    cdef dopt_stages stages = dopt_stages(
        len(starts) - 1, integers(starts), integers(values), integers(weights), NULL, low, high)
    cdef dopt_front_counters counters = dopt_front_counters(0, 0)
    with nogil:
        dopt_stages_front(&stages, &front.c, &counters)
    front.run.count(counters)


@cython.no_gc_clear
cdef class Zones:
    cdef dopt_zones c
    cdef Archive empty  # the negated corners of zones known to hold nothing

    def __init__(self, Run run not None, corner):
        self.empty = Archive(run, len(corner), 0, False)
        dopt_zones_init(&run.c, &self.c, len(corner), integers(corner))

    def __dealloc__(self):
        dopt_zones_release(&self.c)

    def split(self, point):
        dopt_zones_split(&self.c, integers(point))

    def close(self, corner):
        negated = -corner
        if not dopt_archive_covers(&self.empty.c, integers(negated)):
            dopt_archive_add(&self.empty.c, integers(negated))

    def next(self):
        cdef const int64_t *negated
        cdef size_t i = self.c.corners.used
        while i:
            i -= 1
            negated = dopt_archive_point(&self.c.corners, i)
            if negated == NULL:
                continue
            if not dopt_archive_covers(&self.empty.c, negated):
                return np.array([-negated[k] for k in range(self.c.corners.objectives)], np.int64)
            dopt_archive_remove(&self.c.corners, negated)
        return None
