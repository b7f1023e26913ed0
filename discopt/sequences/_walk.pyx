"""The owner of a walk over the vertices of a polytope."""

cimport cython
cimport numpy as cnp

from discopt._arrays cimport integers, reals

import numpy as np

cnp.import_array()

cdef extern from "nonlinear/polytope/tableau.h":
    const int64_t DOPT_EMPTY


# The run must outlive the memory that it counts, even when both are collected as garbage.
@cython.no_gc_clear
cdef class Walk:
    def __init__(self, polytope, Run run not None):
        cdef int64_t outcome
        self.shape = dopt_polytope(
            len(polytope.sides), len(polytope.free), len(polytope.origin), reals(polytope.matrix),
            reals(polytope.sides), integers(polytope.free), reals(polytope.origin),
            reals(polytope.unit), reals(polytope.upper))
        self.polytope, self.run = polytope, run
        with nogil:
            outcome = dopt_walk_init(&run.c, &self.c, &self.shape)
        self.empty = outcome == DOPT_EMPTY
        if outcome >= 0:
            raise ValueError(
                f"the polytope is unbounded: x[{outcome}] can go on without end; give it bounds")

    def __dealloc__(self):
        if self.run is not None:
            dopt_walk_release(&self.c)

    def box(self):
        ends = np.zeros((2, self.shape.variables))
        cdef double *low = reals(ends)
        if not self.empty:
            with nogil:
                dopt_walk_box(&self.c, low, low + self.shape.variables)
        return ends

    def start(self, costs):
        costs = np.ascontiguousarray(costs, np.float64)
        cdef const double *cost = reals(costs)
        if not self.empty:
            with nogil:
                dopt_walk_start(&self.c, cost)

    def take(self, size_t count):
        rows = np.empty((count, self.shape.variables))
        cdef double *x = reals(rows)
        cdef size_t taken = 0
        with nogil:
            while taken < count and dopt_walk_next(&self.c, x):
                x += self.shape.variables
                taken += 1
        self.run.count({"bases": self.c.visited})
        self.c.visited = 0
        return rows[:taken]
