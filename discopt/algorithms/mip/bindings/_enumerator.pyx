"""Calls into the enumeration by propagation."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from discopt._arrays cimport integers
from discopt._core cimport dopt_run
from discopt._run cimport Run

import numpy as np

cnp.import_array()

cdef extern from "mip/enumerate.h" nogil:
    ctypedef struct dopt_whole_program:
        size_t variables, rows
        const int64_t *starts
        const int64_t *index
        const int64_t *coefficients
        const int64_t *low
        const int64_t *high
        const int64_t *lower
        const int64_t *upper

    ctypedef struct dopt_patience:
        int64_t at_first, passes_per_plan

    ctypedef struct dopt_enumerator:
        pass

    dopt_enumerator *dopt_enumerator_new(dopt_run *run, const dopt_whole_program *program,
                                         dopt_patience patience)
    void dopt_enumerator_free(dopt_enumerator *self)
    size_t dopt_enumerator_next(dopt_enumerator *self, int64_t *plans, size_t count)
    bint dopt_enumerator_gave_up(const dopt_enumerator *self)
    int64_t dopt_enumerator_nodes(const dopt_enumerator *self)
    const int64_t *dopt_enumerator_last(const dopt_enumerator *self)


@cython.no_gc_clear
cdef class Enumerator:
    cdef dopt_enumerator *c
    cdef Run run
    cdef size_t length
    cdef readonly int64_t found

    def __init__(self, program, Run run not None, int64_t work, int64_t passes_per_plan):
        rows = program.rows
        starts = np.append(0, np.cumsum(rows.lengths))
        given = starts, rows.index, rows.whole, rows.low, rows.high, *program.bounds()
        arrays = [np.ascontiguousarray(array, np.int64) for array in given]
        cdef dopt_whole_program whole = dopt_whole_program(
            program.length, len(rows.lengths), integers(arrays[0]), integers(arrays[1]),
            integers(arrays[2]), integers(arrays[3]), integers(arrays[4]), integers(arrays[5]),
            integers(arrays[6]))
        self.run, self.length = run, program.length
        self.c = dopt_enumerator_new(&run.c, &whole, dopt_patience(work, passes_per_plan))

    def __dealloc__(self):
        dopt_enumerator_free(self.c)

    def advance(self, size_t count, rows=None):
        if self.c == NULL:
            return 0
        assert rows is None or rows.shape == (count, self.length)
        cdef int64_t *plans = NULL if rows is None else integers(rows)
        cdef int64_t nodes = dopt_enumerator_nodes(self.c)
        with nogil:
            count = dopt_enumerator_next(self.c, plans, count)
        self.found += count
        self.run.count({"nodes": dopt_enumerator_nodes(self.c) - nodes})
        return count

    @property
    def gave_up(self):
        return self.c != NULL and dopt_enumerator_gave_up(self.c)

    @property
    def last(self):
        if not self.found:
            return None
        plan = np.empty(self.length, np.int64)
        memcpy(integers(plan), dopt_enumerator_last(self.c), self.length * sizeof(int64_t))
        return plan
