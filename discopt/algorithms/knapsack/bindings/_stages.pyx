"""Calls into the C solvers for one resource. Each improves the run and adds its counters."""

from libc.stdint cimport int64_t

from discopt._core cimport dopt_request, dopt_run
from discopt._search cimport Search
from discopt.sequences._stages cimport dopt_stages, stages_of
from discopt.algorithms.engine._solver cimport Solver

cdef extern from "knapsack/stages/stages.h" nogil:
    ctypedef struct dopt_stages_counters:
        int64_t windows, states, peak_stages

    void dopt_stages_search(dopt_run *run, const dopt_stages *problem, size_t patience,
                            const dopt_request *request, dopt_stages_counters *counters)

cdef extern from "knapsack/core/knapsack.h" nogil:
    ctypedef struct dopt_knapsack_counters:
        int64_t steps, states, peak_states
        dopt_stages_counters ranking

    void dopt_knapsack_search(dopt_run *run, const dopt_stages *problem, size_t patience,
                              const dopt_request *request, dopt_knapsack_counters *counters)

cdef extern from "knapsack/published/dynamic_programs.h" nogil:
    ctypedef struct dopt_state_counters:
        int64_t stages, states, peak_states

    void dopt_nemhauser_ullmann(dopt_run *run, const dopt_stages *problem, int64_t *x,
                                dopt_state_counters *counters)
    void dopt_struchenkov(dopt_run *run, const dopt_stages *problem, double epsilon, int64_t *x,
                          dopt_state_counters *counters)
    void dopt_regular_grid(dopt_run *run, const dopt_stages *problem, int64_t step, int64_t *x,
                           dopt_state_counters *counters)


cdef class StageSolver(Solver):
    cdef dict call(self, const dopt_request *request):
        cdef dopt_stages stages = stages_of(self.data)
        cdef size_t patience = self.run.tuning.stage_patience
        cdef dopt_stages_counters counters = dopt_stages_counters(0, 0, 0)
        with nogil:
            dopt_stages_search(&self.run.c, &stages, patience, request, &counters)
        return counters


cdef class CoreSolver(StageSolver):
    cdef dict call(self, const dopt_request *request):
        cdef dopt_stages stages = stages_of(self.data)
        cdef size_t patience = self.run.tuning.stage_patience
        cdef dopt_knapsack_counters counters = dopt_knapsack_counters(
            0, 0, 0, dopt_stages_counters(0, 0, 0))
        with nogil:
            dopt_knapsack_search(&self.run.c, &stages, patience, request, &counters)
        if request.pool:
            return counters.ranking
        return {"steps": counters.steps, "states": counters.states,
                "peak_states": counters.peak_states}


def nemhauser_ullmann(instance, Search search not None):
    cdef dopt_stages stages = stages_of(instance)
    cdef dopt_state_counters counters = dopt_state_counters(0, 0, 0)
    with search, nogil:
        dopt_nemhauser_ullmann(&search.run.c, &stages, search.c.plan, &counters)
    search.run.count(counters)


def struchenkov(instance, Search search not None, double epsilon):
    cdef dopt_stages stages = stages_of(instance)
    cdef dopt_state_counters counters = dopt_state_counters(0, 0, 0)
    with search, nogil:
        dopt_struchenkov(&search.run.c, &stages, epsilon, search.c.plan, &counters)
    search.run.count(counters)


def regular_grid(instance, Search search not None, int64_t step):
    cdef dopt_stages stages = stages_of(instance)
    cdef dopt_state_counters counters = dopt_state_counters(0, 0, 0)
    with search, nogil:
        dopt_regular_grid(&search.run.c, &stages, step, search.c.plan, &counters)
    search.run.count(counters)
