"""Plans from one of the C core's lazy orderings."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from discopt._margins import Margin, floor_of
from discopt._run import Run
from discopt._types import Array, Batch
from discopt.problems._instance import Instance

from ._source import PlanSource


class Ordering(Protocol):
    @property
    def next_score(self) -> int | None: ...
    @property
    def counters(self) -> dict[str, int]: ...
    def take(self, rows: Array, floor: int) -> Array: ...


class Ordered(PlanSource):
    def __init__(
        self, instance: Instance, run: Run, within: Margin | None, build: Callable[[], Ordering]
    ) -> None:
        super().__init__(instance, run)
        self._within = within
        self._build = build
        self._ordering: Ordering | None = None
        self._floor = 0

    def take(self, count: int) -> Batch:
        instance, run = self.instance, self.run
        if self._ordering is None:
            self._ordering = self._build()
            self._floor = floor_of(instance.scale, self._ordering.next_score or 0, self._within)
        rows = np.empty((count, instance.length), instance.dtype)
        scores = self._ordering.take(rows, self._floor)
        run.count({"plans": len(scores), **self._ordering.counters})
        if len(scores) == 0:
            return self.nothing()
        scale, first = instance.scale, scores.item(0)
        self.bound = scale.bound(scores.item(-1))
        objectives = instance.objectives(rows[: len(scores)], scores)
        if self._opening is None:
            known = scale.is_precise(first) or instance.recompute(rows[:0]) is not None
            self._opening = objectives.item(0) if known else None, scale.bound(first)
        run.check_limits()
        return rows[: len(scores)], objectives
