"""Calls into the dynamic program that counts and draws paths."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint64_t

from discopt._arrays cimport integers, reals
from discopt._core cimport dopt_run
from discopt._run cimport Run

import numpy as np

cnp.import_array()

cdef extern from "knapsack/counting/paths.h" nogil:
    ctypedef struct dopt_path_step:
        pass

    ctypedef struct dopt_paths:
        size_t steps
        const dopt_path_step *step
        int64_t low, high, floor
        size_t price_count
        const double *prices
        const double *needs
        size_t words

    ctypedef struct dopt_draws:
        size_t count
        uint64_t seed
        int64_t *entries

    int64_t dopt_paths_count(dopt_run *run, const dopt_paths *paths, uint64_t *total,
                             const dopt_draws *draws)


def count_paths(paths, Run run not None, entries, uint64_t seed):
    cdef dopt_paths c
    assert paths.steps.shape[1] * sizeof(int64_t) == sizeof(dopt_path_step)
    c.steps, c.step = len(paths.steps), <const dopt_path_step *>integers(paths.steps)
    c.low, c.high, c.floor, c.words = paths.low, paths.high, paths.floor, paths.words
    c.price_count, c.prices, c.needs = len(paths.prices), reals(paths.prices), reals(paths.needs)
    cdef dopt_draws draws = dopt_draws(entries.shape[1], seed, integers(entries))
    total = np.zeros(c.words, np.int64)
    cdef uint64_t *words = <uint64_t *>integers(total)
    cdef int64_t states
    with nogil:
        states = dopt_paths_count(&run.c, &c, words, &draws)
    run.count({"states": states})
    return int.from_bytes(total.astype("<i8").tobytes(), "little")
