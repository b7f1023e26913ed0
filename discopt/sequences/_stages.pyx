"""Knapsacks and allocations with one resource, as the C core's staged problems."""

from discopt._arrays cimport integers
from discopt._core cimport DOPT_SUM_LIMIT
from ._ordering cimport Ordering, dopt_ordering, dopt_run
from discopt._run cimport Run

cimport numpy as cnp

from discopt.problems import Allocation, Knapsack

cnp.import_array()

cdef extern from "knapsack/published/orderings.h" nogil:
    dopt_ordering *dopt_separable_create(dopt_run *run, const dopt_stages *problem, bint compact,
                                         bint normal)
    dopt_ordering *dopt_representatives_create(dopt_run *run, const dopt_stages *problem)


cdef dopt_stages stages_of(object problem) except *:
    """A view that is valid while the problem lives."""
    cdef dopt_stages stages
    stages.count = problem._length
    stages.value = integers(problem._values[0])
    stages.weight = integers(problem._weights[0])
    if isinstance(problem, Knapsack):
        stages.starts, stages.copies = NULL, integers(problem._most)
        stages.low, stages.high = -DOPT_SUM_LIMIT, problem._capacities[0]
    else:
        stages.starts, stages.copies = integers(problem._starts), NULL
        stages.low, stages.high = problem._lows[0], problem._highs[0]
    return stages


def is_staged(problem):
    return isinstance(problem, (Knapsack, Allocation)) and len(problem._weights) == 1


def separable(problem, Run run not None, bint compact, bint normal):
    cdef dopt_stages stages = stages_of(problem)
    cdef Ordering ordering = Ordering(problem, run)
    with nogil:
        ordering.c = dopt_separable_create(&run.c, &stages, compact, normal)
    return ordering


def representatives(problem, Run run not None):
    cdef dopt_stages stages = stages_of(problem)
    cdef Ordering ordering = Ordering(problem, run)
    with nogil:
        ordering.c = dopt_representatives_create(&run.c, &stages)
    return ordering
