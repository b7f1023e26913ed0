"""Plans in order with whole subsets left out (II §1, the scheme ψ0)."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

import numpy as np

from discopt._run import Run
from discopt._search import Optimization, Search
from discopt._types import Array, Batch, Bracket
from discopt.problems._instance import Instance

from ._queue import PriorityQueue
from ._source import PlanSource


class LawlerPartition(PlanSource):
    """Lawler's partition: the plans lie in boxes, and `solve` finds the best of each. When a
    plan is taken, its box is split into boxes without it. Plans come one at a time.

    After a plan is taken, `skip` names the positions that define its subset: every plan that
    agrees with it there is dropped unseen. Without that, the subset is defined by `positions`.

    If `lazy`, boxes are solved only until one ties with the plan that they were split from, and
    each knows that plan's score as a bound.
    """

    def __init__(
        self,
        instance: Instance,
        run: Run,
        solve: Callable[[Instance, Search], None],
        positions: tuple[int, ...] | None = None,
        *,
        lazy: bool = False,
    ) -> None:
        super().__init__(instance, run)
        self._solve, self._lazy = solve, lazy
        self._root: Optimization | None = None  #: the search of the whole problem
        self._ceiling: int | None = None
        self._boxes: PriorityQueue[tuple[Array, Array, Array]] = PriorityQueue(run)
        self._unsolved = deque([instance.bounds()])
        self._last: tuple[Array, Array, Array] | None = None
        self._skipped: dict[tuple[int, ...], set[bytes]] = {}
        self._positions = tuple(range(instance.length)) if positions is None else positions
        self._cost = 500 + 24 * instance.length

    def skip(self, positions: tuple[int, ...]) -> None:
        assert self._last is not None
        self._skipped.setdefault(positions, set()).add(self._last[0][list(positions)].tobytes())
        self.exclude(positions)
        self.run.count({"subsets": 1})

    def exclude(self, positions: tuple[int, ...]) -> None:
        """As `skip`, but only within the box that the plan came from."""
        assert self._last is not None
        self._split(*self._last, positions)
        self._last = None

    def _split(self, x: Array, lower: Array, upper: Array, positions: tuple[int, ...]) -> None:
        """Queue boxes that cover this one without the plans that agree with x at the positions."""
        for i in positions:
            for low, high in ((lower[i], x[i] - 1), (x[i] + 1, upper[i])):
                if low <= high and self.run.reserve(self._cost):
                    self._unsolved.append((lower.copy(), upper.copy()))
                    self._unsolved[-1][0][i], self._unsolved[-1][1][i] = low, high
            lower[i] = upper[i] = x[i]

    def _solve_boxes(self) -> bool:
        while self._unsolved and self.run.check_limits() and not self._has_tie():
            lower, upper = self._unsolved.popleft()
            part, origin = self.instance.restricted(lower, upper)
            # Moving the origin may change the scores, so that the ceiling says nothing of them.
            ceiling = self._ceiling if self._lazy and not np.any(origin) else None
            search = Optimization(part, self.run, ceiling=ceiling)
            self._root = self._root or search
            search.conduct(self._solve)
            if search is self._root:
                self.bound = search.bound
            if self.run.reason is None and not search.proved:
                raise ValueError("the numbers are too badly scaled to rank the plans")
            if search.x is not None:
                x = search.x + origin
                self._boxes.push(-self.instance.score(x), (x, lower, upper))
        return self.run.reason is None

    def _has_tie(self) -> bool:
        if not self._lazy or self._ceiling is None or not self._boxes:
            return False
        return bool(-self._boxes.peek()[0] >= self._ceiling)

    def _subset_of(self, x: Array) -> tuple[int, ...] | None:
        for positions, patterns in self._skipped.items():
            if x[list(positions)].tobytes() in patterns:
                return positions
        return None

    def take(self, count: int) -> Batch:
        if self._last is not None:
            self._split(*self._last, self._positions)
            self._last = None
        while self._solve_boxes() and self._boxes:
            key, (x, lower, upper) = self._boxes.pop()
            self._ceiling = -key
            self.bound = self.instance.scale.bound(-key)
            positions = self._subset_of(x)
            if positions is None:
                self._last = x, lower, upper
                return self.batch_of(x)
            self._split(x, lower, upper, positions)
        return self.nothing()

    def bracket(self) -> Bracket:
        return super().bracket() if self._root is None else self._root.bracket()

    def unproved(self) -> Batch:
        if not self._boxes:
            return self.nothing()
        _, (x, _, _) = self._boxes.peek()
        return self.batch_of(x) if self._subset_of(x) is None else self.nothing()
