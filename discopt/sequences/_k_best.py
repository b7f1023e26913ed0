"""Plans in order from a solver that can find the k best: ask it for ever more."""

from __future__ import annotations

import time
from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from discopt._arguments import UNLIMITED
from discopt._margins import Margin, floor_of
from discopt._run import Run
from discopt._search import Optimization, Search
from discopt._types import Array, Batch, Bracket
from discopt.problems._instance import Instance
from discopt.problems.numbers._floating import FloatingScale

from ._ordering import SolutionPool
from ._source import PlanSource

#: Seconds for which plans already ranked are still written out after the run has stopped.
_GRACE = 0.05


class IncrementalKBest(PlanSource):
    """The first plan costs one `solve`, and the rest a constant factor over the k best.

    ``rank(optimum, score, limit, floor)`` gives the `limit` best plans that score at least
    `floor`, with `optimum` first. It is `steady` if it orders ties alike whatever the limit; if
    not, the ties already taken are remembered, to be skipped in the next list. Floating scores may
    differ in their last digits from one list to the next, so there every plan taken is remembered.
    If the lists differ by more than that, it `repeats`: each is handed on from its start.
    """

    def __init__(
        self,
        instance: Instance,
        run: Run,
        within: Margin | None,
        solve: Callable[[Instance, Search], None],
        rank: Callable[[Array, int, int, int], SolutionPool],
        *,
        steady: bool = True,
        repeats: bool = False,
    ) -> None:
        super().__init__(instance, run)
        self._within, self._solve, self._rank = within, solve, rank
        self._first: Optimization | None = None
        self._list: SolutionPool | None = None
        self._steady, self._floating = steady, isinstance(instance.scale, FloatingScale)
        self._repeats = repeats
        self._taken = 0
        self._next = 0  # in the list
        self._ties: set[bytes] = set()  # taken from earlier lists
        self._tied_score: int | None = None
        self._asked = 1
        self._most = UNLIMITED

    def expect(self, count: int) -> None:
        self._most = count

    def _best(self) -> Array | None:
        """An optimal plan, unless there is none or the run stopped before the proof."""
        if self._first is None:
            self._first = Optimization(self.instance, self.run)
            self._first.conduct(self._solve)
            self.bound = self._first.bound
        return self._first.x if self._first.proved else None

    def bracket(self) -> Bracket:
        return super().bracket() if self._first is None else self._first.bracket()

    def unproved(self) -> Batch:
        x = None if self._first is None or self._taken else self._first.x
        return self.nothing() if x is None else self.batch_of(x)

    def _widen(self, optimum: Array, limit: int) -> SolutionPool:
        assert self._first is not None and self._first.score is not None
        score = self._first.score
        floor = floor_of(self.instance.scale, score, self._within)
        self._list = None  # free it first
        self._list, self._asked = self._rank(optimum, score, limit, floor), limit
        return self._list

    def _write(self, plans: SolutionPool, rows: Array) -> Batch:
        scores = plans.write(self._next, rows)
        self._next += len(rows)
        self.bound = self.instance.scale.bound(scores.item(-1))
        if self._ties and (self._floating or scores.item(0) == self._tied_score):
            fresh = np.array([key not in self._ties for key in self._keys(rows)])
            rows, scores = rows[fresh], scores[fresh]
        self._taken += len(rows)
        return rows, self.instance.objectives(rows, scores)

    def _keys(self, rows: Array) -> list[bytes]:
        return [row.tobytes() for row in self.instance.identities(rows)]

    def _remember_ties(self, plans: SolutionPool) -> None:
        """Before a list that is used up gives way to a longer one."""
        last, ranks = plans.score(len(plans) - 1), range(0 if self._floating else len(plans))
        self._next = bisect_left(ranks, -last, key=lambda rank: -plans.score(rank))
        rows = np.empty((len(plans) - self._next, self.instance.length), self.instance.dtype)
        if self.run.reserve(rows.nbytes + 100 * len(rows)):
            plans.write(self._next, rows)
            earlier = self._ties if self._floating or last == self._tied_score else set()
            self._ties, self._tied_score = earlier.union(self._keys(rows)), last

    def take(self, count: int) -> Batch:
        optimum = self._best()
        if optimum is None:
            return self.nothing()
        if self._taken == 0:
            self._taken = self._next = 1
            return self.batch_of(optimum)
        while self.run.check_limits() and self._taken < self._most:
            plans = self._list
            if self._next == self._asked:
                if self._repeats:
                    self._next = 1
                elif plans is not None and not self._steady:
                    self._remember_ties(plans)
                growth = 16 if self._asked < 256 else 4 if self._asked < 2**20 else 2
                del plans
                plans = self._widen(optimum, min(growth * self._asked, self._most))
            if plans is None or len(plans) <= self._next:
                break
            shape = (min(count, len(plans) - self._next), self.instance.length)
            batch = self._write(plans, np.empty(shape, self.instance.dtype))
            if len(batch[0]):
                return batch
        return self.nothing()

    def top(self, count: int) -> Batch:
        """In one search, written straight to the final array."""
        optimum, run = self._best(), self.run
        if optimum is None or count == 1:
            return self.take(1)
        kind = self.instance.dtype
        row_bytes = self.instance.length * kind.itemsize + 8
        plans = self._widen(optimum, min(count, run.spare_bytes // (row_bytes + 16) + 2))
        if len(plans) == self._asked < count:
            run.reserve(run.spare_bytes + 1)
        count = min(len(plans), run.spare_bytes // row_bytes)
        run.reserve(len(plans) * row_bytes)
        if count <= 1:
            return self.take(1)

        rows = np.empty((count, self.instance.length), kind)
        parts, deadline, step = [], None, 8 * self.batch
        while self._taken < count and (deadline is None or time.monotonic() < deadline):
            parts.append(self._write(plans, rows[self._taken : self._taken + step])[1])
            if deadline is None and self._taken < count and not run.check_limits():
                deadline = time.monotonic() + _GRACE
        self._list = None
        return rows[: self._taken], np.concatenate(parts)
