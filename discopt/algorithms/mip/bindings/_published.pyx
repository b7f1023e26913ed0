"""Calls into the published C algorithms for integer programs."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint64_t

from discopt._archive cimport Archive, dopt_archive
from discopt._arrays cimport integers, reals
from discopt._core cimport DOPT_NO_SCORE, dopt_run
from discopt._run cimport Run
from discopt.sequences._ordering cimport Ordering, dopt_ordering

import numpy as np

cnp.import_array()

cdef extern from "mip/published/integer.h" nogil:
    ctypedef struct dopt_inequalities:
        size_t variables, rows, objectives
        const int64_t *gains
        const int64_t *constants
        const int64_t *matrix
        const int64_t *sides
        const int64_t *upper

    ctypedef struct dopt_filter:
        const dopt_inequalities *program
        dopt_ordering *ordering
        const int64_t *mirrored
        int64_t offset, ceiling
        int64_t *x
        int64_t *sums
        int64_t score, listed, checked

    ctypedef struct dopt_trial_counters:
        int64_t iterations, best_iteration, forced_groups

    ctypedef struct dopt_descent_settings:
        const int64_t *queue
        const int64_t *start
        const double *norms
        int64_t order, alpha, iterations
        uint64_t seed

    int dopt_filter_next(dopt_filter *filter, int64_t floor, int64_t tries)
    void dopt_additive(dopt_run *run, const dopt_inequalities *program, dopt_archive *archive,
                       int64_t *x, dopt_trial_counters *counters)
    void dopt_stochastic_descent(dopt_run *run, const dopt_inequalities *program,
                                 dopt_descent_settings settings, int64_t *x,
                                 dopt_trial_counters *counters)

#: Once a batch has a plan, it is closed after this many further plans have been turned away.
cdef int64_t PATIENCE = 1000


cdef dopt_inequalities inequalities_of(object form) except *:
    """A view that is valid while the form lives."""
    cdef dopt_inequalities c
    c.variables, c.rows = form.matrix.shape
    c.objectives = len(form.constants)
    c.gains, c.constants = integers(form.gains), integers(form.constants)
    c.matrix, c.sides, c.upper = integers(form.matrix), integers(form.sides), integers(form.upper)
    return c


def additive(form, Run run not None, x, Archive archive=None):
    cdef dopt_inequalities c = inequalities_of(form)
    cdef dopt_trial_counters counters = dopt_trial_counters(0, 0, 0)
    cdef dopt_archive *records = NULL if archive is None else &archive.c
    cdef int64_t *plan = integers(x)
    with nogil:
        dopt_additive(&run.c, &c, records, plan, &counters)
    run.count(counters)


def stochastic_descent(form, Run run not None, x, queue, start, norms, settings):
    cdef dopt_inequalities c = inequalities_of(form)
    cdef dopt_trial_counters counters = dopt_trial_counters(0, 0, 0)
    cdef dopt_descent_settings chosen = dopt_descent_settings(
        integers(queue), integers(start), reals(norms), settings.order, settings.alpha,
        settings.iterations, settings.seed)
    cdef int64_t *plan = integers(x)
    with nogil:
        dopt_stochastic_descent(&run.c, &c, chosen, plan, &counters)
    run.count({"iterations": counters.iterations, "best_iteration": counters.best_iteration})


cdef class FeasibilityFilter:
    cdef dopt_filter c
    cdef dopt_inequalities program
    cdef Ordering ordering
    cdef object kept, x, decode
    cdef int found

    def __init__(self, form, Ordering ordering not None, mirrored, offset, ceiling, decode):
        marks, sums = mirrored.astype(np.int64), np.empty(len(form.sides), np.int64)
        self.ordering, self.decode, self.kept = ordering, decode, (form, marks, sums)
        self.program, self.x = inequalities_of(form), np.empty(len(marks), np.int64)
        self.c = dopt_filter(&self.program, ordering.c, integers(marks), offset, ceiling,
                             integers(self.x), integers(sums), 0, 0, 0)
        self.found = -1 if ordering.c == NULL else 0

    cdef bint advance(self, int64_t floor, int64_t tries) noexcept:
        if self.found == 0:
            with nogil:
                self.found = dopt_filter_next(&self.c, floor, tries)
        return self.found == 1 and self.c.score >= floor

    @property
    def next_score(self):
        return self.c.score if self.advance(DOPT_NO_SCORE + 1, -DOPT_NO_SCORE) else None

    @property
    def ceiling(self):
        return self.c.ceiling

    @property
    def counters(self):
        counters = {"listed": self.c.listed, "checked": self.c.checked}
        self.c.listed = self.c.checked = 0
        return {**counters, **self.ordering.counters}

    def take(self, rows, int64_t floor):
        plans = np.empty((len(rows), len(self.x)), np.int64)
        scores = np.empty(len(rows), np.int64)
        cdef Py_ssize_t count = 0
        while count < len(rows) and self.advance(floor, PATIENCE if count else -DOPT_NO_SCORE):
            plans[count], scores[count] = self.x, self.c.score
            self.found = 0
            count += 1
        rows[:count] = self.decode(plans[:count])
        return scores[:count]
