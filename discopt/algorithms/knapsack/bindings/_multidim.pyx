"""Calls into the tuned branch and bound."""

cimport numpy as cnp

from discopt._arrays cimport integers
from discopt._core cimport cbool, dopt_request, dopt_run
from discopt._run cimport Run
from discopt.algorithms.engine._solver cimport Solver

import numpy as np

cnp.import_array()

cdef extern from "knapsack/multidim/search.h" nogil:
    ctypedef struct dopt_layout:
        size_t length
        const int64_t *starts
        const int64_t *members
        const int64_t *copies

    ctypedef struct dopt_multidim_counters:
        int64_t nodes, pivots, neighbourhoods

    void dopt_multidim_search(dopt_run *run, const dopt_dense_program *program,
                              const dopt_layout *layout, size_t patience,
                              const dopt_request *request, dopt_multidim_counters *counters)
    void dopt_program_find_dominated(dopt_run *run, const dopt_dense_program *program,
                                     cbool *dominated)


cdef dopt_dense_program program_of(object program) except *:
    """A view that is valid while the program lives."""
    cdef dopt_dense_program c
    c.rows, c.variables = program.matrix.shape
    c.cost, c.matrix = integers(program.cost), integers(program.matrix)
    c.upper, c.low, c.high = integers(program.upper), integers(program.low), integers(program.high)
    c.groups = len(program.starts) - 1 if program.members is None else 0
    c.starts = integers(program.starts)
    c.counts_items = program.counts_items
    return c


cdef dopt_layout layout_of(object program) except *:
    if program.members is None:
        return dopt_layout(len(program.starts) - 1, NULL, NULL, NULL)
    return dopt_layout(len(program.copies), integers(program.starts), integers(program.members),
                       integers(program.copies))


def dominated(program, Run run not None):
    cdef dopt_dense_program c = program_of(program)
    marks = np.zeros(c.variables, bool)
    cdef void *data = cnp.PyArray_DATA(marks)
    with nogil:
        dopt_program_find_dominated(&run.c, &c, <cbool *>data)
    return marks


cdef class MultidimSolver(Solver):
    cdef dict call(self, const dopt_request *request):
        program = self.data[0]
        cdef size_t patience = self.data[1]
        cdef dopt_dense_program c = program_of(program)
        cdef dopt_layout layout = layout_of(program)
        cdef dopt_multidim_counters counters = dopt_multidim_counters(0, 0, 0)
        with nogil:
            dopt_multidim_search(&self.run.c, &c, &layout, patience, request, &counters)
        return counters
