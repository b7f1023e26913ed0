"""Calls into the published C algorithms for the 0/1 knapsack with several resources."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint64_t

from discopt._arrays cimport integers, reals
from discopt._core cimport dopt_run
from discopt._run cimport Run
from ._multidim cimport dopt_dense_program, program_of

cnp.import_array()

cdef extern from "knapsack/published/zero_one.h" nogil:
    ctypedef struct dopt_iteration_counters:
        int64_t iterations, best_iteration, peak_nodes

    ctypedef struct dopt_colony_settings:
        int64_t ants, iterations
        double alpha, beta, evaporation, pheromone
        uint64_t seed

    void dopt_greedy_sequence(dopt_run *run, const dopt_dense_program *program, bint skip_subsets,
                              double delta, int64_t *x, dopt_iteration_counters *counters)
    void dopt_queue_search(dopt_run *run, const dopt_dense_program *program, const int64_t *queue,
                           bint full_lp, bint depth_first, int64_t *x,
                           dopt_iteration_counters *counters)
    void dopt_queue_greedy(dopt_run *run, const dopt_dense_program *program, const int64_t *queue,
                           int64_t *x)
    void dopt_ant_colony(dopt_run *run, const dopt_dense_program *program, const double *attraction,
                         dopt_colony_settings settings, int64_t *x,
                         dopt_iteration_counters *counters)
    void dopt_annealing(dopt_run *run, const dopt_dense_program *program, const int64_t *start,
                        double temperature, int64_t steps, uint64_t seed, int64_t *x,
                        dopt_iteration_counters *counters)
    void dopt_local_stochastic(dopt_run *run, const dopt_dense_program *program,
                               const int64_t *queue, const int64_t *by_value, int64_t alpha,
                               int64_t iterations, uint64_t seed, int64_t *x,
                               dopt_iteration_counters *counters)
    void dopt_bound_by_rows(dopt_run *run, const dopt_dense_program *program)


cdef class Solver:
    cdef readonly object program, x
    cdef Run run
    cdef dopt_dense_program c
    cdef int64_t *plan
    cdef dopt_iteration_counters counted

    def __init__(self, program, Run run not None, x):
        self.program, self.run, self.x = program, run, x
        self.c, self.plan = program_of(program), integers(x)

    @property
    def counters(self):
        return self.counted

    def bound_by_rows(self):
        with nogil:
            dopt_bound_by_rows(&self.run.c, &self.c)

    def greedy_sequence(self, bint skip_subsets, double delta):
        with nogil:
            dopt_greedy_sequence(
                &self.run.c, &self.c, skip_subsets, delta, self.plan, &self.counted)

    def queue_search(self, queue, bint full_lp, bint depth_first):
        cdef const int64_t *items = integers(queue)
        with nogil:
            dopt_queue_search(
                &self.run.c, &self.c, items, full_lp, depth_first, self.plan, &self.counted)

    def queue_greedy(self, queue):
        cdef const int64_t *items = integers(queue)
        with nogil:
            dopt_queue_greedy(&self.run.c, &self.c, items, self.plan)

    def ant_colony(self, attraction, dopt_colony_settings settings):
        cdef const double *numbers = reals(attraction)
        with nogil:
            dopt_ant_colony(&self.run.c, &self.c, numbers, settings, self.plan, &self.counted)

    def annealing(self, start, double temperature, int64_t steps, uint64_t seed):
        cdef const int64_t *first = integers(start)
        with nogil:
            dopt_annealing(
                &self.run.c, &self.c, first, temperature, steps, seed, self.plan, &self.counted)

    def local_stochastic(self, queue, by_value, int64_t alpha, int64_t iterations, uint64_t seed):
        cdef const int64_t *items = integers(queue)
        cdef const int64_t *ranked = NULL
        if by_value is not None:
            ranked = integers(by_value)
        with nogil:
            dopt_local_stochastic(&self.run.c, &self.c, items, ranked, alpha, iterations, seed,
                                  self.plan, &self.counted)
