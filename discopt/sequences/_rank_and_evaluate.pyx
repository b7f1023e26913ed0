"""The general scheme (Emelichev and Komlik, II §1), continued to the k best (III §5).

A relaxation's plans arrive in order of their bound. Each is evaluated and held. The best held plan
is released as soon as no later bound can beat it: that is the stopping rule.

A key is an objective or a bound, with the sign that makes the least the best. The held plans and
their keys lie in a `PlanQueue`. The few other keys are Python numbers, so that they compare exactly
whatever their type and size.
"""

from libc.stdint cimport int64_t

from discopt._core cimport dopt_run_check_limits
from discopt._run cimport Run
from ._queue cimport PlanQueue

import math

from discopt._results import relative_gap
from discopt.problems.numbers._scale import PRECISION
from ._source import PlanSource, as_objectives

# Once this many plans wait on a rounded bound, whole objectives too count as equal to ten digits.
cdef size_t CROWD = 4096
cdef int64_t UNLIMITED = 1LL << 61


cdef class _Scheme:
    """The body of `RankAndEvaluate`. An extension type cannot itself derive from `PlanSource`."""

    cdef public Run run
    cdef public object bound
    cdef object relaxed, evaluate, widen, gap, sign, smallest_term
    cdef bint vectorized

    cdef PlanQueue held
    cdef int64_t wanted  # how many more plans may be taken
    cdef size_t waited  # plans accepted since the best held one changed

    # The batch of the relaxation's plans that is being evaluated.
    cdef object rows
    cdef list bounds
    cdef Py_ssize_t position, fetch_count

    cdef object frontier  # No plan still to be evaluated has a lesser key.
    cdef bint exhausted  # The relaxation has no further plan that matters.
    cdef object last_of, last_key  # The greatest key worth releasing follows from the optimum.
    cdef object proved  # the first objective released, and its bound

    def __init__(self, instance, run, relaxed, evaluate, *, vectorized=False, widen=None, gap=0):
        PlanSource.__init__(self, instance, run)
        self.sign = -1 if instance.maximize else 1
        self.held = PlanQueue(run, instance.length, instance.dtype)
        self.smallest_term = 0 if widen is None else instance.smallest_term()
        self.relaxed, self.evaluate, self.widen = relaxed, evaluate, widen
        self.vectorized, self.gap = vectorized, gap
        self.wanted, self.bounds, self.fetch_count = UNLIMITED, [], 1
        self.frontier, self.last_key = -math.inf, math.inf
        run.count({"evaluated": 0, "accepted": 0})

    def expect(self, count):
        self.wanted = min(count, <object>UNLIMITED)

    def restrict(self, last_of):
        self.last_of = last_of

    def hold(self, x, objective):
        self.hold_plan(x, objective)

    def tighten(self, bound):
        self.raise_frontier(bound)

    def bracket(self):
        best = self.sign * self.held.least_key() if self.held.size() else None
        return self.proved or (best, self.bound)

    cdef hold_plan(self, x, objective):
        key = self.sign * objective
        cdef bint improved = not self.held.size() or key < self.held.least_key()
        if key <= self.last_key and (improved or self.wanted > 1):
            self.held.push(key, x)
        # Dropping the surplus sorts the queue, so it waits until half of the plans can go.
        if <int64_t>self.held.size() > 2 * self.wanted:
            self.held.truncate(self.wanted)
        self.waited = 0 if improved else self.waited + 1
        if improved:
            self.update_bound()
            self.run.improved()

    cdef raise_frontier(self, bound):
        self.frontier = max(self.frontier, self.sign * bound)
        self.update_bound()

    cdef update_bound(self):
        key = min(self.frontier, self.held.least_key()) if self.held.size() else self.frontier
        self.bound = self.sign * key

    cdef bint is_releasable(self) except -1:
        """The stopping rule: whether the best held plan is as good as any that may yet come."""
        if not self.held.size():
            return False
        key, frontier = self.held.least_key(), self.frontier
        if key <= frontier:
            return True
        # A widened bound stays just short of the plans that tie with it, of which there may be
        # too many to list.
        if self.widen is not None and frontier > -math.inf:
            if type(key) is not int:
                return key - frontier <= PRECISION * max(abs(key), self.smallest_term)
            if max(self.waited, self.held.size()) > CROWD:
                return (key - frontier) * 10**10 <= abs(key)
        return self.gap > 0 and relative_gap(key, frontier) <= self.gap

    cdef advance_frontier(self):
        """Move the frontier up to the next plan's bound, fetching more plans if need be."""
        if self.position == len(self.bounds):
            self.rows, bounds = self.relaxed.take(self.fetch_count)
            self.bounds, self.position = bounds.tolist(), 0
            self.fetch_count = min(2 * self.fetch_count, self.batch)
        if self.bounds:
            bound = self.bounds[self.position]
            self.raise_frontier(bound if self.widen is None else self.widen(bound))
        else:
            self.exhausted = True
            stopped = self.run.reason is not None
            self.raise_frontier(self.relaxed.bound if stopped else self.sign * math.inf)

    cdef consider(self, rows, list bounds):
        cdef Py_ssize_t i
        self.run.stats["evaluated"] += len(bounds)
        for i, objective in enumerate(self.evaluate(rows, bounds)):
            if objective is not None:
                self.run.stats["accepted"] += 1
                self.hold_plan(rows[i], objective)

    cdef search(self):
        """Evaluate plans until one can be released, none is left, or the run stops."""
        cdef Py_ssize_t end
        while not (self.is_releasable() or self.exhausted) and dopt_run_check_limits(&self.run.c):
            self.advance_frontier()
            if self.frontier > self.last_key:
                self.exhausted, self.frontier = True, math.inf
            elif not self.exhausted and not self.is_releasable():
                end = len(self.bounds) if self.vectorized else self.position + 1
                self.consider(self.rows[self.position:end], self.bounds[self.position:end])
                self.position = end

    cdef batch_from(self, list keys, rows):
        if not keys:
            return self.nothing()
        return rows, as_objectives([self.sign * key for key in keys])

    def take(self, count):
        cdef list keys = [], slots = []
        with self.run:
            self.search()
        while len(keys) < count and self.is_releasable() and self.held.least_key() <= self.last_key:
            keys.append(self.held.least_key())
            slots.append(self.held.remove_least())
            self.waited = 0
            if self.proved is None:
                self.proved = self.sign * keys[0], self.bound
                if self.last_of is not None:
                    self.last_key = self.sign * self.last_of(self.proved[0])
        self.wanted = max(self.wanted - len(keys), 0)
        return self.batch_from(keys, self.held.rows_of(slots))

    def unproved(self):
        if not self.held.size() and self.run.error is None:
            # A limit struck the relaxation, whose own best plan may still pass.
            rows, bounds = self.relaxed.unproved()
            if len(rows):
                self.consider(rows[:1], bounds[:1].tolist())
        keys, rows = self.held.least(min(self.wanted, self.batch))
        keys = [key for key in keys if key <= self.last_key]
        return self.batch_from(keys, rows[:len(keys)])


class RankAndEvaluate(_Scheme, PlanSource):
    """See _rank_and_evaluate.pyi."""
