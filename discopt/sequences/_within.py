"""The meaning of `within`, in the user's units."""

from __future__ import annotations

import math

from discopt._margins import Margin, absolute
from discopt._types import Batch, Bracket, Number
from discopt.problems.numbers._scale import TOLERANCE, as_typed

from ._source import PlanSource


def worst_within(optimum: Number, within: Margin, maximize: bool) -> Number:
    """The worst objective that is within this distance of the optimum."""
    sign, within = 1 if maximize else -1, absolute(within, optimum)
    if within == math.inf:
        return -sign * math.inf
    if isinstance(optimum, int) and abs(optimum) >= 2**40:
        return optimum - sign * math.floor(as_typed(within))
    return optimum - sign * (within + TOLERANCE * (abs(optimum) + within) / 2)


class Within(PlanSource):
    """Cuts a source short. Only needed where the source's own cut is rounded outwards."""

    def __init__(self, source: PlanSource, within: Margin) -> None:
        super().__init__(source.instance, source.run)
        self._source, self._within = source, within
        self._worst: Number | None = None

    def _cut(self, batch: Batch) -> Batch:
        rows, objectives = batch
        self.bound = self._source.bound
        if len(rows) == 0:
            return batch
        if self._worst is None:
            self._worst = worst_within(objectives.item(0), self._within, self.instance.maximize)
        kept = objectives >= self._worst if self.instance.maximize else objectives <= self._worst
        return batch if kept.all() else (rows[kept], objectives[kept])

    def take(self, count: int) -> Batch:
        return self._cut(self._source.take(count))

    def top(self, count: int) -> Batch:
        return self._cut(self._source.top(count))

    def expect(self, count: int) -> None:
        self._source.expect(count)

    def bracket(self) -> Bracket:
        return self._source.bracket()

    def unproved(self) -> Batch:
        return self._cut(self._source.unproved())
