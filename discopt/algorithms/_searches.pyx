"""Calls into the searches that pursue a goal. See csrc/base/goal.h."""

cimport numpy as cnp
from libc.stdint cimport int64_t

from .._arrays cimport integers, reals
from .._core cimport dopt_run, dopt_shortlist
from .._run cimport Run
from ..problems._concave_core cimport CoreCurves, CoreSites, dopt_curves, dopt_sites
from ..problems._corrector cimport correction_of, dopt_correction
from ..sequences._ordering cimport Shortlist
from ..sequences._walk cimport Walk, dopt_walk

from ..problems._corrector import ILL_CONDITIONED

cnp.import_array()

cdef extern from "base/goal.h" nogil:
    ctypedef struct dopt_request:
        int64_t *plan
        const int64_t *optimum
        int64_t score, floor
        int64_t *width
        size_t limit
        dopt_shortlist *list


cdef extern from "concave/sites.h" nogil:
    ctypedef struct dopt_sites_counters:
        int64_t nodes, pricings, listed

    void dopt_sites_search(dopt_run *run, const dopt_sites *problem, const dopt_request *request,
                           dopt_sites_counters *counters)


cdef extern from "polytope/concave.h" nogil:
    void dopt_polytope_search(dopt_walk *walk, const dopt_curves *curves, const double *box,
                              const dopt_request *request, int64_t *nodes)


cdef extern from "permutations/permutations.h" nogil:
    ctypedef struct dopt_partition:
        size_t size, parts
        const int64_t *weights
        const int64_t *sizes

    void dopt_partition_search(dopt_run *run, const dopt_partition *problem,
                               const dopt_request *request, int64_t *nodes)


cdef extern from "impulses/impulses.h" nogil:
    ctypedef struct dopt_correction_counters:
        int64_t nodes, corrections, steps, doubts

    void dopt_correction_search(dopt_run *run, const dopt_correction *problem,
                                const dopt_request *request, dopt_correction_counters *counters)


cdef class Search:
    cdef object problem
    cdef Run run
    cdef int64_t width

    def __init__(self, problem, Run run not None):
        self.problem, self.run = problem, run

    cdef pursue(self, const dopt_request *request):
        raise NotImplementedError

    def solve(self):
        cdef dopt_request request = dopt_request(
            integers(self.run.plan.view("i8")), NULL, 0, 0, NULL, 0, NULL)
        self.pursue(&request)

    def rank(self, optimum, size_t limit, int64_t floor):
        cdef Shortlist plans = Shortlist(self.run)
        cdef dopt_request request = dopt_request(
            NULL, integers(optimum.view("i8")), self.problem._score(optimum), floor, &self.width,
            limit, &plans.c)
        self.pursue(&request)
        return plans

    cdef keep_error(self, CoreCurves curves):
        if curves.error is not None:
            self.run.interrupt(curves.error)
            curves.error = None


cdef class SiteSearch(Search):
    cdef pursue(self, const dopt_request *request):
        cdef CoreSites sites = CoreSites(self.problem)
        cdef dopt_sites_counters counters = dopt_sites_counters(0, 0, 0)
        with nogil:
            dopt_sites_search(&self.run.c, &sites.sites, request, &counters)
        self.run.count(counters)
        self.keep_error(sites)


def surveyed_box(problem, Walk walk not None):
    box = walk.box()
    if not walk.empty and walk.run.reason is None:
        for j, function in problem._curves.functions.items():
            function.survey(*box[:, j].tolist())
    return box


cdef class VertexSearch(Search):
    cdef pursue(self, const dopt_request *request):
        cdef Walk walk = Walk(self.problem._polytope, self.run)
        cdef CoreCurves curves = CoreCurves(self.problem._curves)
        cdef int64_t nodes = 0
        box = surveyed_box(self.problem, walk)
        cdef const double *ends = reals(box)
        if self.run.reason is not None:
            return
        if walk.empty:
            self.run.close()
            return
        with nogil:
            dopt_polytope_search(&walk.c, &curves.c, ends, request, &nodes)
        self.run.count({"nodes": nodes})
        self.keep_error(curves)


cdef class PartitionSearch(Search):
    cdef pursue(self, const dopt_request *request):
        problem = self.problem
        cdef dopt_partition c = dopt_partition(
            problem._length, len(problem.sizes), integers(problem._edges), integers(problem.sizes))
        cdef int64_t nodes = 0
        with nogil:
            dopt_partition_search(&self.run.c, &c, request, &nodes)
        self.run.count({"nodes": nodes})


cdef class CorrectionSearch(Search):
    cdef pursue(self, const dopt_request *request):
        cdef dopt_correction c = correction_of(self.problem)
        cdef dopt_correction_counters found = dopt_correction_counters(0, 0, 0, 0)
        with nogil:
            dopt_correction_search(&self.run.c, &c, request, &found)
        if found.doubts:
            raise ValueError(f"at some moments, {ILL_CONDITIONED}")
        self.run.count(
            {"nodes": found.nodes, "corrections": found.corrections, "steps": found.steps})
