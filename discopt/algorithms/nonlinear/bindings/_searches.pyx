"""Calls into the searches that pursue a goal. See csrc/base/driver.h."""

cimport numpy as cnp
from libc.stdint cimport int64_t

from discopt._arrays cimport reals
from discopt._core cimport DOPT_NO_SCORE, dopt_request, dopt_run, dopt_run_tighten
from discopt._run cimport Run
from discopt.problems.nonlinear._concave_core cimport CoreCurves, CoreSites, dopt_curves, dopt_sites
from discopt.problems.nonlinear._corrector cimport correction_of, dopt_correction
from discopt.sequences._walk cimport Walk, dopt_walk
from discopt.algorithms.engine._solver cimport Solver

from discopt.problems.nonlinear._corrector import ILL_CONDITIONED

cnp.import_array()

cdef extern from "nonlinear/concave/sites.h" nogil:
    ctypedef struct dopt_sites_counters:
        int64_t nodes, pricings, listed

    void dopt_sites_search(dopt_run *run, const dopt_sites *problem, const dopt_request *request,
                           dopt_sites_counters *counters)


cdef extern from "nonlinear/polytope/concave.h" nogil:
    void dopt_polytope_search(dopt_walk *walk, const dopt_curves *curves, const double *box,
                              const dopt_request *request, int64_t *nodes)


cdef extern from "nonlinear/trajectory/trajectory.h" nogil:
    ctypedef struct dopt_correction_counters:
        int64_t nodes, corrections, steps, doubts

    void dopt_correction_search(dopt_run *run, const dopt_correction *problem,
                                const dopt_request *request, dopt_correction_counters *counters)


cdef keep_error(Run run, CoreCurves curves):
    if curves.error is not None:
        run.interrupt(curves.error)
        curves.error = None


cdef class SiteSolver(Solver):
    cdef dict call(self, const dopt_request *request):
        cdef CoreSites sites = CoreSites(self.data)
        cdef dopt_sites_counters counters = dopt_sites_counters(0, 0, 0)
        with nogil:
            dopt_sites_search(&self.run.c, &sites.sites, request, &counters)
        keep_error(self.run, sites)
        return counters


def surveyed_box(instance, Walk walk not None):
    box = walk.box()
    if not walk.empty and walk.run.reason is None:
        for j, function in instance.curves.functions.items():
            function.survey(*box[:, j].tolist())
    return box


cdef class VertexSolver(Solver):
    cdef dict call(self, const dopt_request *request):
        cdef Walk walk = Walk(self.data.polytope, self.run)
        cdef CoreCurves curves = CoreCurves(self.data.curves)
        cdef int64_t nodes = 0
        box = surveyed_box(self.data, walk)
        cdef const double *ends = reals(box)
        if self.run.reason is not None:
            return {}
        if walk.empty:  # so there is no optimum, and this is no ranking
            dopt_run_tighten(&self.run.c, DOPT_NO_SCORE)
            return {}
        with nogil:
            dopt_polytope_search(&walk.c, &curves.c, ends, request, &nodes)
        keep_error(self.run, curves)
        return {"nodes": nodes}


cdef class CorrectionSolver(Solver):
    cdef dict call(self, const dopt_request *request):
        cdef dopt_correction c = correction_of(self.data)
        cdef dopt_correction_counters found = dopt_correction_counters(0, 0, 0, 0)
        with nogil:
            dopt_correction_search(&self.run.c, &c, request, &found)
        if found.doubts:
            raise ValueError(f"at some moments, {ILL_CONDITIONED}")
        return {"nodes": found.nodes, "corrections": found.corrections, "steps": found.steps}
