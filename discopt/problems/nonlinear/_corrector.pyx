"""The least total impulse at given moments, from the C core."""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport SIZE_MAX

from discopt._arrays cimport integers, reals
from discopt._core cimport dopt_run, dopt_run_init

import numpy as np

cnp.import_array()

cdef extern from "nonlinear/trajectory/trajectory.h" nogil:
    ctypedef struct dopt_arena:
        dopt_run *run
        void *last
        bint failed

    ctypedef struct dopt_corrector:
        double lower, upper
        double *impulses
        double *dual
        size_t width

    ctypedef enum dopt_verdict:
        DOPT_REACHED
        DOPT_UNREACHABLE

    void dopt_arena_release(dopt_arena *arena)
    bint dopt_corrector_init(dopt_corrector *corrector, dopt_arena *arena,
                             const dopt_correction *problem, size_t most)
    dopt_verdict dopt_correct(dopt_corrector *corrector, const int64_t *x, double cutoff)

ILL_CONDITIONED = (
    "the effects are so nearly dependent that the least impulse cannot be proved to a relative 1e-9"
)


cdef dopt_correction correction_of(object instance) except *:
    """A view that is valid while the instance lives."""
    return dopt_correction(
        instance.length, len(instance.target), instance.most_impulses, integers(instance.starts),
        reals(instance.effects), reals(instance.target))


def correct(instance, x):
    marks = np.ascontiguousarray(x, np.int64)
    cdef dopt_correction c = correction_of(instance)
    cdef dopt_run run
    cdef dopt_arena arena = dopt_arena(&run, NULL, False)
    cdef dopt_corrector corrector
    cdef dopt_verdict verdict
    cdef const int64_t *plan = integers(marks)
    dopt_run_init(&run, INFINITY, SIZE_MAX)
    try:
        if not dopt_corrector_init(&corrector, &arena, &c, np.count_nonzero(marks)):
            raise MemoryError
        with nogil:
            verdict = dopt_correct(&corrector, plan, INFINITY)
        if verdict == DOPT_UNREACHABLE:
            return None
        if verdict != DOPT_REACHED:
            raise ValueError(f"at the moments {np.flatnonzero(marks).tolist()}, {ILL_CONDITIONED}")
        impulses = [corrector.impulses[k] for k in range(corrector.width)]
        return corrector.upper, impulses, [corrector.dual[k] for k in range(c.rows)]
    finally:
        dopt_arena_release(&arena)
