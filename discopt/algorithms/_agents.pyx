"""Calls into the search for generalised assignments."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint8_t

from .._arrays cimport integers
from .._core cimport dopt_run, dopt_shortlist
from .._run cimport Run
from ..sequences._ordering cimport Shortlist

import numpy as np

cnp.import_array()

cdef extern from "agents/agents.h" nogil:
    ctypedef struct dopt_agents:
        size_t agents, jobs
        const int64_t *gain
        const int64_t *weight
        const int64_t *capacity
        const uint8_t *allowed

    ctypedef struct dopt_agents_counters:
        int64_t nodes, pricings

    void dopt_agents_solve(dopt_run *run, const dopt_agents *problem, int64_t *plan,
                           dopt_agents_counters *counters)
    void dopt_agents_rank(dopt_run *run, const dopt_agents *problem, const int64_t *optimum,
                          size_t limit, int64_t floor, int64_t *width, dopt_shortlist *list,
                          dopt_agents_counters *counters)


cdef class Agents:
    cdef dopt_agents c
    cdef object problem, allowed
    cdef Run run
    cdef int64_t width

    def __init__(self, problem, Run run not None):
        self.problem, self.run = problem, run
        self.allowed = np.ascontiguousarray(problem._allowed, np.uint8)
        self.c.agents, self.c.jobs = self.allowed.shape
        self.c.gain, self.c.weight = integers(problem._values[0]), integers(problem._weights)
        self.c.capacity = integers(problem._capacities)
        self.c.allowed = <uint8_t *>cnp.PyArray_DATA(self.allowed)

    def solve(self):
        cdef dopt_agents_counters counters = dopt_agents_counters(0, 0)
        cdef int64_t *plan = integers(self.run.plan)
        with nogil:
            dopt_agents_solve(&self.run.c, &self.c, plan, &counters)
        self.run.count(counters)

    def rank(self, optimum, size_t limit, int64_t floor):
        cdef dopt_agents_counters counters = dopt_agents_counters(0, 0)
        cdef const int64_t *plan = integers(optimum)
        cdef Shortlist plans = Shortlist(self.run)
        with nogil:
            dopt_agents_rank(
                &self.run.c, &self.c, plan, limit, floor, &self.width, &plans.c, &counters)
        self.run.count(counters)
        return plans
