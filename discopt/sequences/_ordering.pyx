"""Owners of the C core's two stores of ordered plans."""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int64_t

from discopt._arrays cimport integers, new_vector
from discopt._core cimport dopt_solution_pool_release, dopt_solution_pool_write

import numpy as np

cnp.import_array()

cdef extern from "mip/published/integer.h" nogil:
    dopt_ordering *dopt_subsets_create(dopt_run *run, const int64_t *gains, const int64_t *order,
                                       size_t count, size_t most, size_t rows,
                                       const int64_t *matrix, const int64_t *sides)


cdef extern from "assignment/permutations.h" nogil:
    dopt_ordering *dopt_form_create(dopt_run *run, size_t size, const int64_t *gains,
                                    const int64_t *rows, const int64_t *columns)


cdef check_rows(cnp.ndarray rows, size_t variables):
    cdef bint fits = cnp.PyArray_ISSIGNED(rows) or cnp.PyArray_TYPE(rows) == cnp.NPY_FLOAT64
    if (not cnp.PyArray_ISCARRAY(rows) or not fits
            or cnp.PyArray_NDIM(rows) != 2 or <size_t>cnp.PyArray_DIM(rows, 1) != variables):
        raise TypeError("expected a writable, contiguous matrix with a plan per row")


# The run must outlive the memory that it counts, even when both are collected as garbage.
@cython.no_gc_clear
cdef class Ordering:
    def __init__(self, instance, Run run not None):
        self.instance, self.run = instance, run

    def __dealloc__(self):
        dopt_ordering_destroy(self.c)

    @property
    def next_score(self):
        if self.c == NULL or self.c.candidates.count == 0:
            return None
        return -self.c.candidates.entries[0].key

    @property
    def counters(self):
        if self.c == NULL:
            return {}
        return {"peak_states": self.c.states, "peak_candidates": self.c.peak_candidates}

    def take(self, cnp.ndarray rows not None, int64_t floor):
        cdef size_t count = len(rows) if self.c != NULL else 0
        cdef size_t width = cnp.PyArray_ITEMSIZE(rows)
        scores = new_vector(count, cnp.NPY_INT64)
        cdef int64_t *out = integers(scores)
        cdef void *data = cnp.PyArray_DATA(rows)
        if count:
            check_rows(rows, self.c.variables)
            with nogil:
                count = dopt_ordering_take(self.c, count, floor, data, width, out)
        return scores[:count]


def subsets(gains, size_t most, Run run not None, matrix=None, sides=None):
    if matrix is None:
        matrix = sides = np.empty(0, np.int64)
    order = np.argsort(-gains, kind="stable").astype(np.int64)
    cdef Ordering ordering = Ordering((gains, order, matrix), run)
    ordering.c = dopt_subsets_create(&run.c, integers(gains), integers(order), len(order), most,
                                     len(sides), integers(matrix), integers(sides))
    return ordering


def permutations(gains, rows, columns, Run run not None):
    rows, columns = rows.astype(np.int64), columns.astype(np.int64)
    cdef Ordering ordering = Ordering((gains, rows, columns), run)
    ordering.c = dopt_form_create(
        &run.c, len(rows), integers(gains), integers(rows), integers(columns))
    return ordering


@cython.no_gc_clear
cdef class SolutionPool:
    def __init__(self, Run run not None):
        self.run = run

    def __dealloc__(self):
        if self.run is not None:
            dopt_solution_pool_release(&self.run.c, &self.c)

    def __len__(self):
        return self.c.skipped + self.c.count

    def score(self, size_t rank):
        if not self.c.skipped <= rank < self.c.skipped + self.c.count:
            raise IndexError(rank)
        return -self.c.order[rank - self.c.skipped].key

    def write(self, size_t first, cnp.ndarray rows not None):
        cdef size_t i, count = len(rows), width = cnp.PyArray_ITEMSIZE(rows)
        if first < self.c.skipped or first + count > self.c.skipped + self.c.count:
            raise IndexError(first, count)
        first -= self.c.skipped
        if count:  # A pool that a limit kept from opening does not know the length of its plans.
            check_rows(rows, self.c.variables)
        scores = new_vector(count, cnp.NPY_INT64)
        cdef int64_t *out = integers(scores)
        cdef void *data = cnp.PyArray_DATA(rows)
        with nogil:
            dopt_solution_pool_write(&self.c, first, count, data, width)
            for i in range(count):
                out[i] = -self.c.order[first + i].key
        return scores
