"""Calls into the local searches over choices."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from discopt._arrays cimport integers, reals
from discopt._core cimport dopt_run
from discopt._run cimport Run

import numpy as np

cnp.import_array()

cdef extern from "models/choices.h" nogil:
    ctypedef struct dopt_choices:
        size_t stages, rows
        const int64_t *firsts
        const int64_t *starts
        const int64_t *index
        const double *usage
        const double *gives
        const double *low
        const double *high
        const double *give
        const double *costs
        double step
        void (*found)(void *host, const int64_t *chosen) noexcept nogil
        void *host

    ctypedef struct dopt_choices_counters:
        int64_t iterations, best_iteration

    void dopt_choices_breakout(dopt_run *run, const dopt_choices *problem, const int64_t *start,
                               int64_t work, uint64_t seed, dopt_choices_counters *counters)
    void dopt_choices_shift(dopt_run *run, const dopt_choices *problem, size_t faces,
                            int64_t alpha, int64_t iterations, uint64_t seed,
                            dopt_choices_counters *counters)
    void dopt_choices_repair(dopt_run *run, const dopt_choices *problem, int order,
                             int64_t iterations, uint64_t seed, dopt_choices_counters *counters)


cdef void tell(void *host, const int64_t *chosen) noexcept nogil:
    with gil:
        (<LocalSearch>host).hear(chosen)


cdef class LocalSearch:
    cdef dopt_choices c
    cdef Run run
    cdef object arrays, found

    def __init__(self, Run run not None, loads, firsts, found):
        self.run, self.arrays, self.found = run, (loads, firsts), found
        self.c.stages, self.c.rows = len(firsts) - 1, len(loads.low)
        self.c.firsts = integers(firsts)
        self.c.starts, self.c.index = integers(loads.usage.indptr), integers(loads.usage.indices)
        self.c.usage, self.c.gives = reals(loads.usage.data), reals(loads.gives)
        self.c.low, self.c.high = reals(loads.low), reals(loads.high)
        self.c.give, self.c.costs = reals(loads.give), reals(loads.costs)
        self.c.step, self.c.found, self.c.host = loads.step, tell, <void *>self

    cdef void hear(self, const int64_t *chosen) noexcept:
        try:
            options = np.empty(self.c.stages, np.int64)
            memcpy(integers(options), chosen, self.c.stages * sizeof(int64_t))
            self.found(options)
        except BaseException as error:
            self.run.interrupt(error)

    def breakout(self, start, int64_t work, uint64_t seed):
        cdef dopt_choices_counters counters = dopt_choices_counters(0, 0)
        cdef const int64_t *chosen = NULL if start is None else integers(start)
        with nogil:
            dopt_choices_breakout(&self.run.c, &self.c, chosen, work, seed, &counters)
        self.run.count({"steps": counters.iterations})

    def shift(self, size_t faces, int64_t alpha, int64_t iterations, uint64_t seed):
        cdef dopt_choices_counters counters = dopt_choices_counters(0, 0)
        with nogil:
            dopt_choices_shift(&self.run.c, &self.c, faces, alpha, iterations, seed, &counters)
        self.run.count(counters)

    def repair(self, int order, int64_t iterations, uint64_t seed):
        cdef dopt_choices_counters counters = dopt_choices_counters(0, 0)
        with nogil:
            dopt_choices_repair(&self.run.c, &self.c, order, iterations, seed, &counters)
        self.run.count(counters)
