"""Calls into the branch and cut."""

cimport numpy as cnp
from libc.stdint cimport int64_t

from discopt._arrays cimport integers, reals
from discopt._core cimport cbool, dopt_request, dopt_run
from discopt._run cimport Run
from discopt.algorithms.engine._solver cimport Solver

import numpy as np

cnp.import_array()

cdef extern from "mip/mip.h" nogil:
    ctypedef struct dopt_mip:
        size_t variables, rows
        const int64_t *starts
        const int64_t *index
        const int64_t *whole
        const int64_t *whole_low
        const int64_t *whole_high
        const double *real
        const double *real_low
        const double *real_high
        const double *tolerance
        const double *rest
        const double *doubt
        const double *side_rest
        const double *side_doubt
        int64_t whole_constant
        double real_constant
        const double *lower
        const double *upper
        const int64_t *integer
        double cap
        bint mixed
        int64_t node_limit

    ctypedef struct dopt_mip_counters:
        int64_t nodes, pivots, cuts, restarts

    ctypedef struct dopt_mip_report:
        dopt_mip_counters counters
        int ending
        size_t culprit
        bint doubtful, out_of_work

    void dopt_branch_and_cut_search(dopt_run *run, const dopt_mip *mip, int64_t work_limit,
                                    const dopt_request *request, dopt_mip_report *report)
    void dopt_mip_find_redundant(dopt_run *run, const dopt_mip *mip, cbool *redundant)
    bint dopt_mip_holds(const dopt_mip *mip, const double *x)


cdef class MipSolver(Solver):
    cdef dopt_mip c
    cdef list arrays
    cdef int64_t work
    cdef dopt_mip_report last
    cdef readonly bint tired

    def __init__(self, program, Run run not None, int64_t work=2**62, int64_t node_limit=2**62):
        rows, variables, gains = program.rows, program.variables, program.values[0]
        self.data, self.run, self.work = program, run, work
        self.c.node_limit = node_limit
        used = np.flatnonzero(gains[:-1])
        floating = gains.dtype.kind == "f"
        zeros = np.zeros(len(used), np.int64)
        self.arrays = []
        self.c.variables, self.c.rows = len(gains) - 1, len(rows.lengths)
        self.c.starts = integers(self.keep([0], np.cumsum(np.append(rows.lengths, len(used)))))
        self.c.index = integers(self.keep(rows.index, used))
        self.c.whole = integers(self.keep(rows.whole, zeros if floating else gains[used]))
        self.c.real = reals(self.keep(rows.real, gains[used]))
        self.c.tolerance = reals(self.keep(rows.tolerance, [floating]))
        self.c.whole_low = integers(self.keep(rows.low))
        self.c.whole_high = integers(self.keep(rows.high))
        self.c.real_low = reals(self.keep(rows.real_low))
        self.c.real_high = reals(self.keep(rows.real_high))
        self.c.rest = reals(self.keep(rows.rest))
        self.c.doubt = reals(self.keep(rows.doubt))
        self.c.side_rest = reals(self.keep(rows.side_rest))
        self.c.side_doubt = reals(self.keep(rows.side_doubt))
        self.c.whole_constant, self.c.real_constant = 0 if floating else gains[-1], gains[-1]
        self.c.lower = reals(self.keep(variables.lower))
        self.c.upper = reals(self.keep(variables.upper))
        self.c.integer = integers(self.keep(variables.integer.astype(np.int64)))
        self.c.cap, self.c.mixed = variables.cap, not variables.integer.all()

    def keep(self, *parts):
        self.arrays.append(np.concatenate(parts))
        return self.arrays[-1]

    @property
    def report(self):
        return self.last.ending, self.last.culprit, self.last.doubtful

    cdef dict call(self, const dopt_request *request):
        self.last = dopt_mip_report(dopt_mip_counters(0, 0, 0, 0), 0, 0, False, False)
        with nogil:
            dopt_branch_and_cut_search(&self.run.c, &self.c, self.work, request, &self.last)
        self.tired = self.last.out_of_work
        return self.last.counters

    def redundant(self):
        marks = np.zeros(self.c.rows, bool)
        cdef void *data = cnp.PyArray_DATA(marks)
        with nogil:
            dopt_mip_find_redundant(&self.run.c, &self.c, <cbool *>data)
        return marks

    def all_hold(self, rows):
        plans = np.ascontiguousarray(rows, np.float64)
        cdef const double *x = reals(plans)
        cdef size_t i = 0, count = len(plans)
        with nogil:
            while i < count and dopt_mip_holds(&self.c, x + i * self.c.variables):
                i += 1
        return i == count
