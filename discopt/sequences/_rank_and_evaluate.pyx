"""The general scheme (Emelichev and Komlik, II §1), continued to the k best (III §5).

A relaxation's plans arrive in order of their bound. Each is judged and held. The best held plan
is released as soon as no later bound can beat it: that is the stopping rule.

Objectives stay Python numbers, so that they compare exactly whatever their type and size.
"""

from heapq import heappop, heappush, nsmallest

import numpy as np

from discopt._results import relative_gap
from discopt.problems.numbers._scale import PRECISION
from ._source import PlanSource, as_objectives

cdef Py_ssize_t OVERHEAD = 200  # bytes of Python objects per held plan
cdef Py_ssize_t CROWD = 4096


class RankAndEvaluate(PlanSource):
    """See _scheme.pyi."""

    def __init__(self, problem, run, relaxed, judge, *, vectorized=False, widen=None, gap=0):
        super().__init__(problem, run)
        self._relaxed, self._judge, self._widen = relaxed, judge, widen
        self._vectorized, self._gap = vectorized, gap
        # Keys are objectives with the sign that makes the least the best.
        self._sign = -1 if problem.maximize else 1
        self._kind = problem._row_type
        self._held = []
        self._serial = 0
        self._waited = 0  # plans judged since the best held one changed
        self._smallest = 0 if widen is None else problem._smallest_term()
        self._room = 2**62
        self._fetch = 1
        self._rows, self._bounds, self._next = None, [], 0
        self._frontier = -np.inf  # no plan still to be judged has a lesser key
        self._ended = False
        self._last = np.inf  # the greatest key worth releasing
        self._within = None
        self._proved = None  # the first objective released, and its bound
        self._cost = OVERHEAD + problem._length * self._kind.itemsize
        run.count({"evaluated": 0, "accepted": 0})

    def expect(self, count):
        self._room = count

    def restrict(self, last_of):
        self._within = last_of

    def hold(self, x, objective):
        key, held = self._sign * objective, self._held
        improved = not held or key < held[0][0]
        if key <= self._last and (improved or self._room > 1):
            heappush(held, (key, self._serial, x.astype(self._kind).tobytes()))
            self._serial += 1
            self.run.reserve(self._cost)
        if len(held) > 2 * self._room:
            self._held = nsmallest(self._room, held)
            self.run.release((len(held) - self._room) * self._cost)
        self._waited = 0 if improved else self._waited + 1
        if improved:
            self._update_bound()
            self.run.improved()

    def tighten(self, bound):
        self._frontier = max(self._frontier, self._sign * bound)
        self._update_bound()

    def bracket(self):
        return self._proved or (self._sign * self._held[0][0] if self._held else None, self.bound)

    def _update_bound(self):
        key = self._frontier
        self.bound = self._sign * (min(key, self._held[0][0]) if self._held else key)

    def _releasable(self):
        if not self._held:
            return False
        key, frontier = self._held[0][0], self._frontier
        if key <= frontier:
            return True
        if self._widen is not None and frontier > -np.inf:
            if type(key) is not int:
                return key - frontier <= PRECISION * max(abs(key), self._smallest)
            if max(self._waited, len(self._held)) > CROWD:
                return (key - frontier) * 10**10 <= abs(key)
        return self._gap > 0 and relative_gap(key, frontier) <= self._gap

    def _peek(self):
        """Move the frontier up to the next plan's bound, fetching more plans if need be."""
        if self._next == len(self._bounds):
            self._rows, bounds = self._relaxed.take(self._fetch)
            self._bounds, self._next = bounds.tolist(), 0
            self._fetch = min(2 * self._fetch, self.batch)
        if self._bounds:
            bound = self._bounds[self._next]
        else:
            self._ended = True
            bound = self._sign * np.inf if self.run.reason is None else self._relaxed.bound
        if self._widen is not None and self._bounds:
            bound = self._widen(bound)
        self.tighten(bound)

    def _consider(self, rows, bounds):
        stats = self.run.stats
        stats["evaluated"] += len(bounds)
        for i, objective in enumerate(self._judge(rows, bounds)):
            if objective is not None:
                stats["accepted"] += 1
                self.hold(rows[i], objective)

    def _step(self):
        first = self._next
        last = len(self._bounds) if self._vectorized else first + 1
        self._consider(self._rows[first:last], self._bounds[first:last])
        self._next = last

    def _search(self):
        while not self._releasable() and not self._ended and self.run.check_limits():
            self._peek()
            if self._frontier > self._last:
                self._ended, self._frontier = True, np.inf
            elif not self._ended and not self._releasable():
                self._step()

    def _release(self, entries):
        if not entries:
            return self.nothing()
        rows = np.frombuffer(bytearray().join([entry[2] for entry in entries]), self._kind)
        objectives = as_objectives([self._sign * entry[0] for entry in entries])
        return rows.reshape(len(entries), self.problem._length), objectives

    def take(self, count):
        with self.run:
            self._search()
        entries = []
        while len(entries) < count and self._releasable() and self._held[0][0] <= self._last:
            entries.append(heappop(self._held))
            self._waited = 0
            if self._proved is None:
                self._proved = self._sign * entries[0][0], self.bound
                if self._within is not None:
                    self._last = self._sign * self._within(self._proved[0])
        self._room -= len(entries)
        self.run.release(len(entries) * self._cost)
        return self._release(entries)

    def unproved(self):
        if not self._held and self.run.error is None:
            # A limit struck the relaxation, whose own best plan may still pass.
            rows, bounds = self._relaxed.unproved()
            if len(rows):
                self._consider(rows[:1], bounds[:1].tolist())
        held = [entry for entry in self._held if entry[0] <= self._last]
        return self._release(nsmallest(min(self._room, self.batch), held))
