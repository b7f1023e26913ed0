"""The owner of a C Pareto archive."""

cimport cython
cimport numpy as cnp
from libc.string cimport memcpy

from ._arrays cimport integers

import numpy as np

cnp.import_array()


# The run must outlive the memory that it counts, even when both are collected as garbage.
@cython.no_gc_clear
cdef class Archive:
    def __init__(self, Run run not None, size_t objectives, size_t length, bint ties):
        self.run = run
        dopt_archive_init(&run.c, &self.c, objectives, length, ties)

    def __dealloc__(self):
        dopt_archive_release(&self.c)

    def __len__(self):
        return self.c.count

    @property
    def ties(self):
        return self.c.ties

    def offer(self, points, plans):
        points, plans = (np.ascontiguousarray(each, np.int64) for each in (points, plans))
        cdef size_t i, count = len(points), q = self.c.objectives, length = self.c.length
        if points.shape != (count, q) or plans.shape != (count, length):
            raise ValueError("expected a point and a plan per row")
        cdef const int64_t *first_point = integers(points)
        cdef const int64_t *first_plan = integers(plans)
        cdef int64_t *slot
        with nogil:
            for i in range(count):
                if not dopt_archive_covers(&self.c, first_point + i * q):
                    slot = dopt_archive_add(&self.c, first_point + i * q)
                    if slot == NULL:
                        break
                    memcpy(slot, first_plan + i * length, length * sizeof(int64_t))

    def contents(self):
        cdef size_t i, q = self.c.objectives, length = self.c.length
        points = np.empty((self.c.count, q), np.int64)
        plans = np.empty((self.c.count, length), np.int64)
        cdef int64_t *next_point = integers(points)
        cdef int64_t *next_plan = integers(plans)
        cdef const int64_t *point
        for i in range(self.c.used):
            point = dopt_archive_point(&self.c, i)
            if point != NULL:
                memcpy(next_point, point, q * sizeof(int64_t))
                memcpy(next_plan, dopt_archive_plan(&self.c, point), length * sizeof(int64_t))
                next_point += q
                next_plan += length
        return points, plans
