"""Calls into the branch and cut."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint64_t

from discopt._arrays cimport integers, reals
from discopt._core cimport cbool, dopt_request, dopt_run
from discopt._run cimport Run
from discopt.algorithms.engine._solver cimport Solver

import numpy as np

cnp.import_array()

cdef extern from "mip/mip.h" nogil:
    enum: DOPT_TECHNIQUE_COUNT

    ctypedef struct dopt_mip_tuning:
        uint64_t unused
        bint eager
        const double *known_plan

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
        const int64_t *focus
        int64_t node_limit
        cbool (*accepts)(void *host, const double *x) noexcept nogil
        void *host
        dopt_mip_tuning tuning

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

TECHNIQUE_COUNT = DOPT_TECHNIQUE_COUNT


cdef cbool accepts_plan(void *host, const double *x) noexcept nogil:
    with gil:
        return (<MipSolver>host).accepts(x)


cdef class MipSolver(Solver):
    cdef dopt_mip c
    cdef list arrays, first_arrays
    cdef object known_plan
    cdef int64_t work
    cdef dopt_mip_report last
    cdef readonly bint tired

    def __init__(self, program, Run run not None, int64_t work=2**62, int64_t node_limit=2**62):
        self.data, self.run, self.work = program, run, work
        self.c.node_limit = node_limit
        self.c.tuning.unused, self.c.tuning.eager = run.tuning.mip_unused, run.tuning.mip_eager
        if run.tuning.known_plan is not None:
            self.known_plan = np.array(run.tuning.known_plan, np.float64).reshape(program.length)
            self.c.tuning.known_plan = reals(self.known_plan)
        if program.lazy is not None:
            self.c.accepts, self.c.host = accepts_plan, <void *>self
        self.load()

    cdef load(self):
        """Point the core at the program, with the lazy rows that the run has found so far."""
        program, lazy = self.data, self.data.lazy
        rows = program.rows if lazy is None else program.with_rows(lazy.rows).rows
        variables, gains = program.variables, program.values[0]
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
        if program.focus is not None:
            focus = np.isin(np.arange(self.c.variables), program.focus)
            self.c.focus = integers(self.keep(focus.astype(np.int64)))
        if lazy is not None:
            self.c.cap = min(variables.cap, lazy.variables.cap)

    cdef bint accepts(self, const double *x) noexcept:
        """Ask the user's functions. An exception stops the run, which raises it at its end."""
        cdef dopt_mip before = self.c
        cdef cnp.npy_intp length = self.c.variables
        if self.run.reason is not None:
            return False
        arrays = self.arrays
        try:
            values = cnp.PyArray_SimpleNewFromData(1, &length, cnp.NPY_FLOAT64, <void *>x)
            plan = values.astype(np.float64 if self.c.mixed else np.int64)
            count = self.run.outside(self.data.lazy.separate, plan)
            if count:
                self.run.count({"lazy_rows": count})
                self.load()
            self.run.check_limits()
            return count == 0
        except BaseException as error:
            self.c, self.arrays = before, arrays
            self.run.interrupt(error)
            return False

    def keep(self, *parts):
        self.arrays.append(np.concatenate(parts))
        return self.arrays[-1]

    @property
    def report(self):
        return self.last.ending, self.last.culprit, self.last.doubtful

    cdef dict call(self, const dopt_request *request):
        self.last = dopt_mip_report(dopt_mip_counters(0, 0, 0, 0), 0, 0, False, False)
        if self.data.lazy is not None:
            self.run.count({"lazy_rows": 0})
            self.load()
        self.first_arrays = self.arrays  # The search reads these even after it has gained rows.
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
