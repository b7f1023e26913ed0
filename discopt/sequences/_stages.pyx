"""Knapsacks and allocations with one resource, as the C core's staged problems."""

from discopt._arrays cimport integers
from discopt._core cimport DOPT_SUM_LIMIT
from ._ordering cimport Ordering, dopt_ordering, dopt_run
from discopt._run cimport Run

cimport numpy as cnp

from discopt.problems.knapsack._instances import KnapsackInstance

cnp.import_array()

cdef extern from "knapsack/published/orderings.h" nogil:
    dopt_ordering *dopt_separable_create(dopt_run *run, const dopt_stages *problem, bint compact,
                                         bint normal)
    dopt_ordering *dopt_representatives_create(dopt_run *run, const dopt_stages *problem)


cdef dopt_stages stages_of(object instance) except *:
    """A view that is valid while the instance lives."""
    cdef dopt_stages stages
    stages.count = instance.length
    stages.value = integers(instance.values[0])
    stages.weight = integers(instance.weights[0])
    if isinstance(instance, KnapsackInstance):
        stages.starts, stages.copies = NULL, integers(instance.upper)
        stages.low, stages.high = -DOPT_SUM_LIMIT, instance.capacities[0]
    else:
        stages.starts, stages.copies = integers(instance.starts), NULL
        stages.low, stages.high = instance.lows[0], instance.highs[0]
    return stages


def separable(instance, Run run not None, bint compact, bint normal):
    cdef dopt_stages stages = stages_of(instance)
    cdef Ordering ordering = Ordering(instance, run)
    with nogil:
        ordering.c = dopt_separable_create(&run.c, &stages, compact, normal)
    return ordering


def representatives(instance, Run run not None):
    cdef dopt_stages stages = stages_of(instance)
    cdef Ordering ordering = Ordering(instance, run)
    with nogil:
        ordering.c = dopt_representatives_create(&run.c, &stages)
    return ordering
